# For Azure Repos, with gatecov on the agent's PATH. Add this pipeline to main's branch policy, as a build validation.
# In the repository's security settings, allow the build service to Contribute, Contribute to pull requests and
# Create branch. To prune, it needs Force push on the branch gatecov-baselines, which its maker has.
trigger: [main]

schedules:
  - cron: "0 3 * * 0"
    branches: {include: [main]}
    always: "true"

steps:
  - checkout: self
    persistCredentials: "true" # so that gatecov can fetch the base, and push the baseline

  - bash: make coverage
    displayName: Test with coverage

  - bash: |
      set -e
      code=0
      gatecov check --junit gatecov/junit.xml --html gatecov/html \
        ${SYSTEM_PULLREQUEST_PULLREQUESTID:+--comment} || code=$?
      if [ "$BUILD_SOURCEBRANCH" = refs/heads/main ]; then gatecov baseline save --push; fi
      if [ "$BUILD_REASON" = Schedule ]; then gatecov baseline prune --keep 100 --remote; fi
      exit "$code"
    displayName: Check coverage
    env:
      GATECOV_TOKEN: $(System.AccessToken)

  - task: PublishTestResults@2
    condition: succeededOrFailed()
    inputs:
      testResultsFiles: gatecov/junit.xml
      testRunTitle: Coverage

  - publish: gatecov/html
    artifact: coverage-$(System.JobAttempt)
    condition: succeededOrFailed()

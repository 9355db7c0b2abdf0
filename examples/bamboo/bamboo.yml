# Bamboo Specs, with gatecov on the agent's PATH. Baselines are kept in a folder that outlives the build.
version: 2
plan:
  project-key: APP
  key: COV
  name: Coverage

branches:
  create: for-pull-request

stages:
  - Test:
      jobs:
        - Coverage

Coverage:
  tasks:
    - script:
        interpreter: /bin/sh
        scripts:
          - |
            set -e
            make coverage
            # Bamboo points origin at a cache on the agent, which may lack the target branch.
            git remote set-url origin "$bamboo_planRepository_repositoryUrl"
            store=$HOME/gatecov-baselines/app
            code=0
            gatecov check --store-dir "$store" --junit gatecov/junit.xml --html gatecov/html || code=$?
            if [ "$bamboo_planRepository_branchName" = main ]; then gatecov baseline save --store-dir "$store"; fi
            exit "$code"
  final-tasks:
    - test-parser:
        type: junit
        test-results: gatecov/junit.xml
  artifacts:
    - name: Coverage report
      location: gatecov/html
      pattern: "**"
      required: false

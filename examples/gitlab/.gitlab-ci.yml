# For an image that has gatecov on its PATH. A job's token cannot push, so baselines are kept in the cache.
# Merge requests can read the default branch's cache once "Use separate caches for protected branches" is off.
# To comment, set the variable GATECOV_TOKEN, masked and not protected, to a project access token with the scope api
# and the Reporter role. All else needs no token.
coverage:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
      variables:
        CACHE_POLICY: pull-push
  variables:
    CACHE_POLICY: pull
  cache:
    key: gatecov-baselines
    paths: [.gatecov-baselines]
    policy: $CACHE_POLICY
    when: always
  script:
    - make coverage
    - |
      code=0
      gatecov check --store-dir .gatecov-baselines --junit gatecov/junit.xml --html gatecov/html \
        --codequality gatecov/quality.json ${CI_MERGE_REQUEST_IID:+--comment} || code=$?
      if [ "$CACHE_POLICY" = pull-push ]; then
        # A merge request is compared with this report, and would show the last push's findings as fixed.
        echo '[]' > gatecov/quality.json
        gatecov baseline save --store-dir .gatecov-baselines
        gatecov baseline prune --store-dir .gatecov-baselines --keep 100
      fi
      exit "$code"
  # GitLab takes the last match, and a component's row has one space before these words.
  coverage: '/ {2}total lines +(\d+\.\d+)%/'
  artifacts:
    when: always
    paths: [gatecov/html]
    reports:
      junit: gatecov/junit.xml
      codequality: gatecov/quality.json

# The first of two workflows for a repository that takes pull requests from forks.
# It runs the fork's code, with a token that cannot write, and leaves the comment to fork-comment.yml.
name: Coverage

on:
  pull_request:
  push:
    branches: [main]

# A new commit cancels its pull request's older run, and a re-run waits. No push is cancelled: each saves a baseline.
concurrency:
  group: ${{ github.workflow }}-${{ github.event.pull_request.number || github.run_id }}
  cancel-in-progress: ${{ github.run_attempt == '1' }}

permissions: {}

jobs:
  coverage:
    runs-on: ubuntu-latest
    permissions:
      contents: write # to push the baseline from main; a fork's token stays read-only
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - run: make coverage
      - uses: OWNER/gatecov@main # zizmor: ignore[unpinned-uses] name your copy, and pin it to a commit
        with:
          comment: false
          policy-from-base: true
          json: gatecov/result.json
          junit: gatecov/junit.xml
      - name: Publish the JUnit file
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@043fb46d1a93c77aae656e7c1c64a875d1fc6a0a # v7.0.1
        with:
          name: coverage
          path: gatecov/

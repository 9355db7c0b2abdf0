# The second of two workflows: it posts what fork-measure.yml found.
# It can write, so it checks out nothing and runs nothing of the fork's.
name: Coverage comment

on:
  workflow_run: # zizmor: ignore[dangerous-triggers] the artifact is only read, as untrusted data
    workflows: [Coverage]
    types: [completed]

# One at a time for each commit; gatecov posts only for the one that the pull request is at.
concurrency:
  group: ${{ github.workflow }}-${{ github.event.workflow_run.head_sha }}

permissions: {}

jobs:
  comment:
    if: github.event.workflow_run.event == 'pull_request' && github.event.workflow_run.conclusion != 'cancelled'
    runs-on: ubuntu-latest
    permissions:
      actions: read # to download the result
      pull-requests: write # to comment
    steps:
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          name: coverage
          path: ${{ runner.temp }}/coverage
          run-id: ${{ github.event.workflow_run.id }}
          github-token: ${{ github.token }}
      - uses: OWNER/gatecov@main # zizmor: ignore[unpinned-uses] name your copy, and pin it to a commit
        with:
          comment-from: ${{ runner.temp }}/coverage/result.json

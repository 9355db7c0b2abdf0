name: Coverage

on:
  pull_request:
  merge_group:
  push:
    branches: [@BRANCH@]

# A new commit cancels its pull request's older run, and a re-run waits. No push is cancelled: each saves a baseline.
concurrency:
  group: ${{ github.workflow }}-${{ github.event.pull_request.number || github.run_id }}
  cancel-in-progress: ${{ github.run_attempt == '1' }}

permissions: {}

jobs:
  coverage:
    runs-on: ubuntu-latest
    permissions:
      contents: write # to push the baseline
      pull-requests: write # to comment
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - name: Test with coverage
        run: |
          @COMMANDS@
      - uses: @ACTION@

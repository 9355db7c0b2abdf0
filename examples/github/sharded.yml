# Tests run in four shards, and a last job judges their sum. So that a lost shard is an error, .gatecov.yml has:
#   reports: [{path: "shards/*.info", count: 4}]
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
  test:
    runs-on: ubuntu-latest
    permissions:
      contents: read
    strategy:
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - name: Test one shard
        env:
          SHARD: ${{ matrix.shard }}
        run: make coverage SHARD="$SHARD" OUTPUT="shard-$SHARD.info"
      - uses: actions/upload-artifact@043fb46d1a93c77aae656e7c1c64a875d1fc6a0a # v7.0.1
        with:
          name: shard-${{ matrix.shard }}
          path: shard-${{ matrix.shard }}.info
          if-no-files-found: error

  gate:
    needs: test
    if: ${{ !cancelled() }} # a skipped job would count as a passing check
    runs-on: ubuntu-latest
    permissions:
      contents: write # to push the baseline
      pull-requests: write # to comment
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          pattern: shard-*
          path: shards
          merge-multiple: true
      - uses: OWNER/gatecov@main # zizmor: ignore[unpinned-uses] name your copy, and pin it to a commit
        with:
          junit: gatecov/junit.xml
      - name: Publish the JUnit file
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@043fb46d1a93c77aae656e7c1c64a875d1fc6a0a # v7.0.1
        with:
          name: coverage
          path: gatecov/junit.xml

name: Coverage

on:
  pull_request:
  merge_group:
  push:
    branches: [@BRANCH@]

permissions: {}

jobs:
  coverage:
    runs-on: ubuntu-latest
    permissions:
      contents: write # to push the baseline
      pull-requests: write # to comment
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - name: Test with coverage
        run: |
          @COMMANDS@
      - uses: @ACTION@

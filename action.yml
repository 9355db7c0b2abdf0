name: gatecov
description: Gate a change on its test coverage, comment on the pull request, and keep the baseline in the repository.
branding: {icon: check-circle, color: green}

inputs:
  reports:
    description: Report files, globs or folders, one a line. By default the policy's `reports`, else the usual places.
  objects:
    description: For LLVM profiles, the instrumented programs and libraries, or globs or folders of them, one a line.
  mutants:
    description: Reports of Stryker, Mull, PIT or cargo-mutants, one a line. By default the policy's `mutants.reports`.
  policy:
    description: The policy file. By default .gatecov.yml at the repository's root.
  policy-from-base:
    description: Use the policy as the base has it, so that a pull request cannot lower its own bar.
    default: "false"
  base:
    description: The revision to compare with. By default it is taken from the event.
  min-total:
    description: The minimum for total line coverage, in percent.
  min-changed:
    description: The minimum for changed lines, in percent.
  key:
    description: Keeps the comment and the baselines of one matrix job apart from the others'.
  token:
    description: For the comment, a private server's release, and git where the checkout kept no credentials.
    default: ${{ github.token }}
  working-directory:
    description: The folder to run in. Paths in the other inputs start there.
    default: .
  comment:
    description: Comment on the pull request.
    default: "true"
  comment-from:
    description: Judge nothing, and only post this saved result. For the second workflow that serves forks.
  allow-http:
    description: Let the token go to an API over plain http, as to a Gitea on a private network that you trust.
    default: "false"
  fail:
    description: Fail the job when the policy is not met. A run that could not judge fails it regardless.
    default: "true"
  save-baseline:
    description: Save and push the baseline on a push to the default branch, or to one of `baseline-branches`.
    default: "true"
  baseline-branches:
    description: Other branches that pull requests are merged into, such as develop or release/*, one a line.
  json:
    description: Where to write the JSON result. By default a temporary file.
  junit:
    description: Where to write the JUnit XML. By default a temporary file.
  markdown:
    description: Where to write the Markdown. By default a temporary file.
  sarif:
    description: Where to write SARIF.
  badge:
    description: Where to write the SVG badge.
  html:
    description: The folder to write the HTML report to.
  binary:
    description: A gatecov program to run, in place of a cached, downloaded or built one.

outputs:
  status:
    description: pass, warn, fail or error.
    value: ${{ steps.gate.outputs.status }}
  total:
    description: Total line coverage, as in 84.10.
    value: ${{ steps.gate.outputs.total }}
  changed:
    description: Changed-line coverage; empty when no measured line changed.
    value: ${{ steps.gate.outputs.changed }}
  delta:
    description: Percentage points since the baseline, as in -0.30; empty with no baseline.
    value: ${{ steps.gate.outputs.delta }}
  json:
    description: The JSON result's path.
    value: ${{ steps.gate.outputs.json }}
  junit:
    description: The JUnit file's path.
    value: ${{ steps.gate.outputs.junit }}
  markdown:
    description: The Markdown file's path.
    value: ${{ steps.gate.outputs.markdown }}
  sarif:
    description: The SARIF file's path, if one was asked for.
    value: ${{ steps.gate.outputs.sarif }}
  badge:
    description: The badge's path, if one was asked for.
    value: ${{ steps.gate.outputs.badge }}
  html:
    description: The HTML report's folder, if one was asked for.
    value: ${{ steps.gate.outputs.html }}
  binary:
    description: The path of the gatecov program, for later steps.
    value: ${{ steps.locate.outputs.binary }}

runs:
  using: composite
  steps:
    - id: locate
      name: Locate gatecov
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        ACTION_PATH: ${{ github.action_path }}
        ACTION_REPOSITORY: ${{ github.action_repository }}
        ACTION_REF: ${{ github.action_ref }}
        INPUT_BINARY: ${{ inputs.binary }}
      run: bash "$ACTION_PATH/action/locate.sh"

    - id: cache
      if: steps.locate.outputs.found != 'true'
      uses: actions/cache/restore@55cc8345863c7cc4c66a329aec7e433d2d1c52a9 # v6.1.0
      continue-on-error: true
      with:
        path: ${{ steps.locate.outputs.folder }}
        key: ${{ steps.locate.outputs.cache-key }}

    - id: install
      name: Download or build gatecov
      if: steps.locate.outputs.found != 'true'
      shell: bash
      env:
        ACTION_PATH: ${{ github.action_path }}
        BINARY: ${{ steps.locate.outputs.binary }}
        REPOSITORY: ${{ steps.locate.outputs.repository }}
        REF: ${{ steps.locate.outputs.ref }}
        DIGEST: ${{ steps.locate.outputs.digest }}
        ASSET: ${{ steps.locate.outputs.asset }}
        TOKEN: ${{ inputs.token }}
      run: bash "$ACTION_PATH/action/install.sh"

    # Saved at once, since a gate that fails would skip a save at the end of the job.
    - if: steps.install.outputs.installed == 'true'
      uses: actions/cache/save@55cc8345863c7cc4c66a329aec7e433d2d1c52a9 # v6.1.0
      continue-on-error: true
      with:
        path: ${{ steps.locate.outputs.folder }}
        key: ${{ steps.locate.outputs.cache-key }}

    - id: gate
      name: Check coverage
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        ACTION_PATH: ${{ github.action_path }}
        BINARY: ${{ steps.locate.outputs.binary }}
        DEFAULT_BRANCH: ${{ github.event.repository.default_branch }}
        GITHUB_TOKEN: ${{ inputs.token }}
        INPUT_REPORTS: ${{ inputs.reports }}
        INPUT_OBJECTS: ${{ inputs.objects }}
        INPUT_MUTANTS: ${{ inputs.mutants }}
        INPUT_POLICY: ${{ inputs.policy }}
        INPUT_POLICY_FROM_BASE: ${{ inputs.policy-from-base }}
        INPUT_BASE: ${{ inputs.base }}
        INPUT_MIN_TOTAL: ${{ inputs.min-total }}
        INPUT_MIN_CHANGED: ${{ inputs.min-changed }}
        INPUT_KEY: ${{ inputs.key }}
        INPUT_COMMENT: ${{ inputs.comment }}
        INPUT_COMMENT_FROM: ${{ inputs.comment-from }}
        INPUT_ALLOW_HTTP: ${{ inputs.allow-http }}
        INPUT_FAIL: ${{ inputs.fail }}
        INPUT_SAVE_BASELINE: ${{ inputs.save-baseline }}
        INPUT_BASELINE_BRANCHES: ${{ inputs.baseline-branches }}
        INPUT_JSON: ${{ inputs.json }}
        INPUT_JUNIT: ${{ inputs.junit }}
        INPUT_MARKDOWN: ${{ inputs.markdown }}
        INPUT_SARIF: ${{ inputs.sarif }}
        INPUT_BADGE: ${{ inputs.badge }}
        INPUT_HTML: ${{ inputs.html }}
      run: bash "$ACTION_PATH/action/gate.sh"

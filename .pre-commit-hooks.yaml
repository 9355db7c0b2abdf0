# For a hook that installs a wheel, and needs no Rust, see docs/hook.md.
- id: gatecov
  name: gatecov
  description: Stop a push whose changed lines are not tested well enough. Builds gatecov with cargo.
  entry: gatecov hook run
  language: rust
  stages: [pre-push]
  pass_filenames: false
  always_run: true
  verbose: true
  minimum_pre_commit_version: 3.2.0

- id: gatecov-system
  name: gatecov
  description: The same, with the gatecov that is on PATH.
  entry: gatecov hook run
  language: system
  stages: [pre-push]
  pass_filenames: false
  always_run: true
  verbose: true
  minimum_pre_commit_version: 3.2.0

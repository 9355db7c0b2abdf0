# yaml-language-server: $schema=policies/schema.json
version: 1

reports: [target/ci/lcov.info] # made by .ci/run

include: ["src/**"]
exclude: ["tests.rs"]

total: {lines: 95}
per_file: {lines: 70}

changed:
  lines: 90
  allow_uncovered: 3
  ignore: [formatting, moved]

baseline:
  max_drop: 0.3

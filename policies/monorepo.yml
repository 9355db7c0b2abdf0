# For several packages in one repository, where CI tests only those that changed.
version: 1

reports:
  - "packages/*/coverage/lcov.info" # each report's paths are read from the folders above it

include: ["packages/**"]
exclude: ["generated/", "*.pb.ts"]

changed:
  lines: 80
  ignore: [moved] # code often moves between packages

baseline:
  max_drop: 0.5
  carry_forward: true # packages that were not tested keep their baseline's coverage

components:
  - name: payments
    paths: ["packages/payments/**"]
    total: {lines: 90}
    changed: {lines: 100}
    baseline: {max_lost_lines: 0}

  - name: experiments
    paths: ["packages/labs-*/**"]
    severity: warn # reported, and never fails the job
    total: {lines: 50}

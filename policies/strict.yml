# For a code base that is well tested and must stay so.
# The reports must carry branches and functions; drop the minimums that yours do not.
version: 1

total: {lines: 90, branches: 80, functions: 90}
per_file: {lines: 70} # no file hides behind the average

changed:
  lines: 100
  branches: 90
  functions: 100
  max_excluded: 0 # no new code may hide behind a marker or a pragma

baseline:
  max_drop: 0
  max_lost_lines: 0 # no unchanged line may lose its test
  missing: fail # run `gatecov baseline save --push` on the default branch first

unproven_base: fail # CI must be able to fetch the target branch

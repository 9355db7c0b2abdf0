# For an old code base with little coverage: hold new code, and forbid regressions.
# There is no minimum on the total, so nobody has to pay off old debt to merge.
version: 1

changed:
  lines: 80
  allow_uncovered: 3 # a small fix in untested code still passes
  ignore: [formatting, moved, renamed, types, messages] # tidying old code does not make it new
  already_missed: warn # nor does mending a line that was never tested fail the job

baseline:
  max_drop: 0.1 # percentage points; deleting tested code is no drop
  max_lost_lines: 0

unmeasured: warn # parts of the code may not be built with coverage yet

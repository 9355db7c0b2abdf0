changed: {lines: 80}
baseline:
  max_lost_lines: 0
  store: {branch: gatecov-baselines}

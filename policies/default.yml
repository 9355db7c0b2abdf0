# The rules that apply where neither the policy nor the command line sets any.
# This file is built into gatecov.
version: 1

changed:
  lines: 80 # of the coverable lines that the change adds or edits

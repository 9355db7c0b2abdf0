#!/usr/bin/env bash
# Runs the gate, and saves the baseline on a push to a branch that changes are merged into.
set -euo pipefail
# shellcheck source=action/common.sh
. "$ACTION_PATH/action/common.sh"
# shellcheck source=action/git.sh
. "$ACTION_PATH/action/git.sh"

# Takes an input's name, its value and its default. A misspelt "false" must not read as true, nor the reverse.
is_on() {
  case ${2:-$3} in
    true | True | TRUE) return 0 ;;
    false | False | FALSE) return 1 ;;
    *) stop "the input '$1' must be true or false" ;;
  esac
}

trimmed_lines() {
  printf '%s\n' "$1" | tr -d '\r' | sed -e 's/^[[:space:]]*//' -e 's/[[:space:]]*$//' -e '/^$/d'
}

is_on_a_listed_branch() {
  local pattern
  while IFS= read -r pattern; do
    if [[ $GITHUB_REF == refs/heads/${pattern#refs/heads/} ]]; then return; fi
  done < <(trimmed_lines "$(printf '%s' "${INPUT_BASELINE_BRANCHES:-}" | tr ', ' '\n')")
  return 1
}

save_baseline() {
  local code=0 cause said=$results/save.log
  NO_COLOR=1 "$BINARY" baseline save --push "${shared[@]}" 2>"$said" || code=$?
  cat "$said" >&2
  if [ "$code" -ne 0 ]; then
    cause=$(sed -e '/^note\[/d' -e 's/^error://' -e 's/$/;/' "$said" | tr -s '\n ' ' ')
    annotate warning "The baseline was not stored (exit $code):${cause%; }"
  fi
}

# On Gitea and Forgejo, GITHUB_TOKEN holds that server's token. gatecov sends GITHUB_TOKEN only to GitHub, so the token
# is passed as GATECOV_TOKEN.
if [[ -n ${GITEA_ACTIONS:-}${FORGEJO_ACTIONS:-} || ${GITHUB_API_URL:-} == */api/v1 ]]; then
  export GATECOV_TOKEN=${GATECOV_TOKEN:-${GITHUB_TOKEN:-}}
fi

allow_http=
if is_on allow-http "${INPUT_ALLOW_HTTP:-}" false; then allow_http=yes; fi

if [ -n "${INPUT_COMMENT_FROM:-}" ]; then
  exec "$BINARY" comment "--from=$INPUT_COMMENT_FROM" ${INPUT_KEY:+"--key=$INPUT_KEY"} ${allow_http:+--allow-http}
fi

results=$(mktemp -d "$RUNNER_TEMP/gatecov-results.XXXXXX")
check_git_version
trust_checkout "$results"
give_git_the_token

shared=(${INPUT_POLICY:+"--policy=$INPUT_POLICY"} ${INPUT_KEY:+"--key=$INPUT_KEY"})
while IFS= read -r object; do shared+=("--object=$object"); done < <(trimmed_lines "${INPUT_OBJECTS:-}")
shared+=(--)
while IFS= read -r report; do shared+=("$report"); done < <(trimmed_lines "${INPUT_REPORTS:-}")

check=(check ${INPUT_BASE:+"--base=$INPUT_BASE"} ${allow_http:+--allow-http})
check+=(${INPUT_MIN_TOTAL:+"--min-total=$INPUT_MIN_TOTAL"} ${INPUT_MIN_CHANGED:+"--min-changed=$INPUT_MIN_CHANGED"})
while IFS= read -r report; do check+=("--mutants=$report"); done < <(trimmed_lines "${INPUT_MUTANTS:-}")
if is_on policy-from-base "${INPUT_POLICY_FROM_BASE:-}" false; then check+=(--policy-from-base); fi
if is_on comment "${INPUT_COMMENT:-}" true && [[ $GITHUB_EVENT_NAME == pull_request* ]]; then check+=(--comment); fi
keeps_baselines=false
if [ "$GITHUB_EVENT_NAME" = push ]; then
  if [ "$GITHUB_REF" = "refs/heads/${DEFAULT_BRANCH:-}" ]; then keeps_baselines=true; fi
  if is_on_a_listed_branch; then
    keeps_baselines=true
    check+=(--long-lived)
  fi
fi
fails=false saves=false
if is_on fail "${INPUT_FAIL:-}" true; then fails=true; fi
if is_on save-baseline "${INPUT_SAVE_BASELINE:-}" true; then saves=true; fi

write_to() {
  if [ -n "$2" ]; then
    check+=("--$1=$2")
    output "$1" "$(absolute "$2")"
  fi
}
write_to json "${INPUT_JSON:-$results/result.json}"
write_to junit "${INPUT_JUNIT:-$results/junit.xml}"
write_to markdown "${INPUT_MARKDOWN:-$results/summary.md}"
write_to sarif "${INPUT_SARIF:-}"
write_to badge "${INPUT_BADGE:-}"
write_to html "${INPUT_HTML:-}"

code=0
"$BINARY" "${check[@]}" "${shared[@]}" || code=$?
if [ "$code" -gt 1 ]; then output status error; fi

# The baseline is saved whatever the verdict, since the next pull request must be compared with the branch as it is.
if $saves && $keeps_baselines; then save_baseline; fi

if [ "$code" -eq 1 ] && ! $fails; then exit 0; fi
exit "$code"

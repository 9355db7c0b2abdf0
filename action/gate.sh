#!/usr/bin/env bash
# Runs the gate, and saves the baseline on a push to the default branch.
set -euo pipefail
# shellcheck source=action/common.sh
. "$ACTION_PATH/action/common.sh"

# Takes an input's name, its value and its default. A misspelt "false" must not read as true, nor the reverse.
is_on() {
  case ${2:-$3} in
    true | True | TRUE) return 0 ;;
    false | False | FALSE) return 1 ;;
    *) stop "the input '$1' must be true or false" ;;
  esac
}

# For this step's git alone, and through the environment, so that nothing is written and no argument holds the token.
configure_git() {
  local index=${GIT_CONFIG_COUNT:-0}
  export "GIT_CONFIG_KEY_$index=$1" "GIT_CONFIG_VALUE_$index=$2" "GIT_CONFIG_COUNT=$((index + 1))"
}

trimmed_lines() {
  printf '%s\n' "$1" | tr -d '\r' | sed -e 's/^[[:space:]]*//' -e 's/[[:space:]]*$//' -e '/^$/d'
}

if [ -n "${INPUT_COMMENT_FROM:-}" ]; then
  exec "$BINARY" comment "--from=$INPUT_COMMENT_FROM" ${INPUT_KEY:+"--key=$INPUT_KEY"}
fi

# In a container job the checkout belongs to another user.
configure_git safe.directory "$GITHUB_WORKSPACE"
if [ -n "${GITHUB_TOKEN:-}" ] && ! git config --get-urlmatch http.extraheader "$GITHUB_SERVER_URL/" >/dev/null 2>&1; then
  configure_git "http.$GITHUB_SERVER_URL/.extraheader" "Authorization: Basic $(printf 'x-access-token:%s' "$GITHUB_TOKEN" | base64 | tr -d '\r\n')"
fi

shared=(${INPUT_POLICY:+"--policy=$INPUT_POLICY"} ${INPUT_KEY:+"--key=$INPUT_KEY"})
while IFS= read -r object; do shared+=("--object=$object"); done < <(trimmed_lines "${INPUT_OBJECTS:-}")
shared+=(--)
while IFS= read -r report; do shared+=("$report"); done < <(trimmed_lines "${INPUT_REPORTS:-}")

check=(check ${INPUT_BASE:+"--base=$INPUT_BASE"})
check+=(${INPUT_MIN_TOTAL:+"--min-total=$INPUT_MIN_TOTAL"} ${INPUT_MIN_CHANGED:+"--min-changed=$INPUT_MIN_CHANGED"})
if is_on policy-from-base "${INPUT_POLICY_FROM_BASE:-}" false; then check+=(--policy-from-base); fi
if is_on comment "${INPUT_COMMENT:-}" true && [[ $GITHUB_EVENT_NAME == pull_request* ]]; then check+=(--comment); fi
fails=false saves=false
if is_on fail "${INPUT_FAIL:-}" true; then fails=true; fi
if is_on save-baseline "${INPUT_SAVE_BASELINE:-}" true; then saves=true; fi

write_to() {
  if [ -n "$2" ]; then
    check+=("--$1=$2")
    output "$1" "$(absolute "$2")"
  fi
}
results=$(mktemp -d "$RUNNER_TEMP/gatecov-results.XXXXXX")
write_to json "${INPUT_JSON:-$results/result.json}"
write_to junit "${INPUT_JUNIT:-$results/junit.xml}"
write_to markdown "${INPUT_MARKDOWN:-$results/summary.md}"
write_to sarif "${INPUT_SARIF:-}"
write_to badge "${INPUT_BADGE:-}"
write_to html "${INPUT_HTML:-}"

code=0
"$BINARY" "${check[@]}" "${shared[@]}" || code=$?
if [ "$code" -gt 1 ]; then output status error; fi

# Whatever the verdict: the next pull request must be compared with the branch as it is.
if $saves && [ "$GITHUB_EVENT_NAME" = push ] && [ "$GITHUB_REF" = "refs/heads/${DEFAULT_BRANCH:-}" ]; then
  "$BINARY" baseline save --push "${shared[@]}" ||
    echo "::warning title=gatecov::The baseline was not stored; the step's log says why. Pushing it needs 'contents: write'."
fi

if [ "$code" -eq 1 ] && ! $fails; then exit 0; fi
exit "$code"

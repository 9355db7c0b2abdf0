#!/usr/bin/env bash
# Outputs the path of the gatecov program. If it is not installed, outputs where to put it and where to get it.
set -euo pipefail
# shellcheck source=action/common.sh
. "$ACTION_PATH/action/common.sh"

if [ -n "${INPUT_BINARY:-}" ]; then
  for binary in "$(command -v -- "$INPUT_BINARY" || true)" "$INPUT_BINARY" "$GITHUB_WORKSPACE/$INPUT_BINARY"; do
    if [ -f "$binary" ] && [ -x "$binary" ]; then
      output binary "$(absolute "$binary")"
      output found true
      exit
    fi
  done
  stop "the input 'binary' names no program that can be run: $INPUT_BINARY; a downloaded artifact needs chmod +x"
fi

# A branch or a tag can move, so the cache key is a digest of the source itself.
digest=$(source_digest "$ACTION_PATH")
platform=$(printf '%s-%s' "$RUNNER_OS" "$RUNNER_ARCH" | tr '[:upper:]' '[:lower:]')
ending=
if [ "$RUNNER_OS" = Windows ]; then ending=.exe; fi
folder=$RUNNER_TEMP/gatecov-${digest:0:16}

output folder "$folder"
output binary "$folder/gatecov$ending"
output cache-key "gatecov-$platform-${ImageOS:-own}-$digest"
output digest "$digest"
output asset "gatecov-$platform$ending"
# These are saved because, after a nested action has run, the runner reports the nested action's repository and ref.
output repository "${ACTION_REPOSITORY:-}"
output ref "${ACTION_REF:-}"
if [ -x "$folder/gatecov$ending" ]; then output found true; fi

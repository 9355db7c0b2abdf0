#!/usr/bin/env bash
# Says where the gatecov program is, or where it is to be put and where it may be had.
set -euo pipefail
# shellcheck source=action/common.sh
. "$ACTION_PATH/action/common.sh"

if [ -n "${INPUT_BINARY:-}" ]; then
  binary=$(command -v -- "$INPUT_BINARY") || binary=$INPUT_BINARY
  if [ ! -f "$binary" ] || [ ! -x "$binary" ]; then
    stop "the input 'binary' names no program that can be run; a downloaded artifact needs chmod +x"
  fi
  output binary "$(absolute "$binary")"
  output found true
  exit
fi

# A branch or a tag can move, so the cache goes by the source itself.
digest=$(cd "$ACTION_PATH" && find Cargo.toml Cargo.lock policies src -type f -print0 | LC_ALL=C sort -z | xargs -0 cat | sha256)
platform=$(printf '%s-%s' "$RUNNER_OS" "$RUNNER_ARCH" | tr '[:upper:]' '[:lower:]')
ending=
if [ "$RUNNER_OS" = Windows ]; then ending=.exe; fi
folder=$RUNNER_TEMP/gatecov-${digest:0:16}

output folder "$folder"
output binary "$folder/gatecov$ending"
output cache-key "gatecov-$platform-${ImageOS:-own}-$digest"
if [ -x "$folder/gatecov$ending" ]; then output found true; fi
if [ -n "${ACTION_REPOSITORY:-}" ] && [ -n "${ACTION_REF:-}" ]; then
  output release-url "$GITHUB_SERVER_URL/$ACTION_REPOSITORY/releases/download/$ACTION_REF/gatecov-$platform$ending"
fi

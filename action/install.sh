#!/usr/bin/env bash
# Puts gatecov at $BINARY: as the cache left it, else from the release, else built from this source.
set -euo pipefail
# shellcheck source=action/common.sh
. "$ACTION_PATH/action/common.sh"
# shellcheck source=action/release.sh
. "$ACTION_PATH/action/release.sh"
# shellcheck source=action/build.sh
. "$ACTION_PATH/action/build.sh"

# A cached program may come from a runner with another C library.
if [ -x "$BINARY" ] && "$BINARY" --version; then exit; fi

work=$(mktemp -d "$RUNNER_TEMP/gatecov-install.XXXXXX")
trap 'rm -rf "$work"' EXIT

program=$work/program
if ! download_release "$program"; then
  build "$work" "$why_no_release"
  program=$work/target/release/$(basename "$BINARY")
fi

chmod +x "$program"
mkdir -p "$(dirname "$BINARY")"
mv -f "$program" "$BINARY"
output installed true

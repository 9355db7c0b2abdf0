#!/usr/bin/env bash
# Puts gatecov at $BINARY: as the cache left it, else from the release, else built from this source.
set -euo pipefail
# shellcheck source=action/common.sh
. "$ACTION_PATH/action/common.sh"

# A cached program may come from a runner with another C library.
if [ -x "$BINARY" ] && "$BINARY" --version; then exit; fi

work=$(mktemp -d "$RUNNER_TEMP/gatecov-install.XXXXXX")
trap 'rm -rf "$work"' EXIT

download() {
  curl --fail --silent --location --retry 2 --connect-timeout 10 --max-time 120 --output "$2" -- "$1"
}

if [ -n "${RELEASE_URL:-}" ] && download "$RELEASE_URL.sha256" "$work/sum" && download "$RELEASE_URL" "$work/program"; then
  if [ "$(sha256 <"$work/program")" != "$(cut -c 1-64 "$work/sum")" ]; then
    stop "the downloaded gatecov does not match its checksum, and was not run"
  fi
  program=$work/program
else
  command -v cargo >/dev/null || stop "this ref has no release, and there is no cargo to build it; install Rust, or set the input 'binary'"
  echo "This ref has no release, so gatecov is built from source. That takes a few minutes, once."
  # The job's own Rust settings, such as coverage instrumentation, are not for this build.
  (
    cd "$ACTION_PATH"
    unset RUSTFLAGS CARGO_ENCODED_RUSTFLAGS CARGO_BUILD_TARGET RUSTC_WRAPPER RUSTC_WORKSPACE_WRAPPER CFLAGS LDFLAGS
    cargo build --release --locked --target-dir "$work/target"
  ) || stop "gatecov could not be built; it needs the Rust version in its Cargo.toml, and a C compiler"
  program=$work/target/release/$(basename "$BINARY")
fi

chmod +x "$program"
mkdir -p "$(dirname "$BINARY")"
mv -f "$program" "$BINARY"
output installed true

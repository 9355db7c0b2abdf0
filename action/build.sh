# shellcheck shell=bash
# Builds gatecov from the Action's own source.

# Takes a command that runs rustc.
is_recent_rust() {
  is_at_least "$("$@" --version 2>/dev/null | cut -d ' ' -f 2)" "$(manifest_value rust-version)"
}

use_toolchain() {
  RUSTC=$(rustup which --toolchain "$1" rustc) && cargo=$(rustup which --toolchain "$1" cargo) && export RUSTC
}

# Finds a recent enough Rust, since the job may have pinned an older one for its own code. If a toolchain has to be
# installed, it goes in the folder $1, so that the job's own Rust is unchanged.
choose_rust() {
  local toolchain
  export RUSTUP_AUTO_INSTALL=0
  cargo=cargo
  if command -v cargo >/dev/null && is_recent_rust rustc; then return; fi
  command -v rustup >/dev/null || return
  for toolchain in $(rustup toolchain list | cut -d ' ' -f 1); do
    if is_recent_rust rustup run "$toolchain" rustc; then
      use_toolchain "$toolchain"
      return
    fi
  done
  toolchain=$(manifest_value rust-version)
  export RUSTUP_HOME=$1/rustup
  rustup toolchain install "$toolchain" --profile minimal --no-self-update && use_toolchain "$toolchain"
}

# Takes a folder to work in, and the reason that a build is needed.
build() (
  cd "$ACTION_PATH" || exit
  # The job's own Rust settings, such as coverage instrumentation, are not for this build, and nor is the token.
  unset RUSTC RUSTFLAGS CARGO_ENCODED_RUSTFLAGS CARGO_BUILD_TARGET RUSTC_WRAPPER RUSTC_WORKSPACE_WRAPPER
  unset CFLAGS LDFLAGS TOKEN
  choose_rust "$1" ||
    stop "$2, and there is no Rust $(manifest_value rust-version) to build it; install that, or set the input 'binary'"
  echo "gatecov is built from source, since $2. That takes a few minutes, once."
  "$cargo" build --release --locked --target-dir "$1/target" ||
    stop "gatecov could not be built; it needs a C compiler and its crates, or set the input 'binary'"
)

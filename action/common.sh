# shellcheck shell=bash
# Shared by the Action's scripts, which must run on the bash 3.2 of macOS and on Git Bash.

stop() {
  echo "::error title=gatecov::$1"
  exit 2
}

output() {
  case $2 in *$'\n'* | *$'\r'*) stop "the path for $1 has a line break in it" ;; esac
  printf '%s=%s\n' "$1" "$2" >>"$GITHUB_OUTPUT"
}

# A path that other actions can use too: on Windows, C:/... and not /c/...
absolute() {
  case $1 in
    /* | [A-Za-z]:*) printf '%s' "$1" ;;
    *) printf '%s/%s' "$(pwd -W 2>/dev/null || pwd)" "$1" ;;
  esac
}

# Of standard input.
sha256() {
  if command -v sha256sum >/dev/null; then sha256sum; else shasum -a 256; fi | cut -c 1-64
}

# shellcheck shell=bash
# Shared by the Action's scripts, which must run on the bash 3.2 of macOS and on Git Bash.

# Takes a level and a message. The message is escaped, so that it cannot form a workflow command.
annotate() {
  local message=${2//\%/%25}
  printf '::%s title=gatecov::%s\n' "$1" "${message//[$'\r\n']/ }"
}

stop() {
  annotate error "$1"
  exit 2
}

output() {
  case $2 in *$'\n'* | *$'\r'*) stop "the path for $1 has a line break in it" ;; esac
  printf '%s=%s\n' "$1" "$2" >>"$GITHUB_OUTPUT"
}

# Prints the current folder in a form that other programs can use too: on Windows, C:/... and not /c/...
current_folder() {
  pwd -W 2>/dev/null || pwd
}

absolute() {
  case $1 in
    /* | [A-Za-z]:*) printf '%s' "$1" ;;
    *) printf '%s/%s' "$(current_folder)" "$1" ;;
  esac
}

# Prints the SHA-256 of standard input.
sha256() {
  if command -v sha256sum >/dev/null; then sha256sum; else shasum -a 256; fi | cut -c 1-64
}

# Prints a digest of all the files that the program is built from, in the folder $1.
source_digest() (
  cd "$1" || exit
  find Cargo.toml Cargo.lock askama.toml policies src -type f -print0 | LC_ALL=C sort -z | xargs -0 cat | sha256
)

# The value of one of the package's keys in Cargo.toml.
manifest_value() {
  sed -n "s/^$1 = \"\(.*\)\".*/\1/p" "$ACTION_PATH/Cargo.toml"
}

# Whether the version $1 is at least $2, by their first two numbers.
is_at_least() {
  local numbers='^([0-9]+)\.([0-9]+)' found
  [[ $1 =~ $numbers ]] || return
  found=$((BASH_REMATCH[1] * 1000 + BASH_REMATCH[2]))
  [[ $2 =~ $numbers ]] && [ "$found" -ge $((BASH_REMATCH[1] * 1000 + BASH_REMATCH[2])) ]
}

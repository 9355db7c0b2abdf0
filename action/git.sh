# shellcheck shell=bash
# Readies git for this step alone: neither the checkout nor the user's settings are written to.

oldest_git=2.30

check_git_version() {
  local version
  if ! command -v git >/dev/null; then
    annotate warning "git is not installed; install $oldest_git or later before the checkout"
    return
  fi
  version=$(git --version | cut -d ' ' -f 3)
  if ! is_at_least "$version" "$oldest_git"; then
    annotate warning "this git is $version, and gatecov needs $oldest_git or later"
  fi
}

checkout_root() (
  until [ -e .git ] || [ . -ef "$GITHUB_WORKSPACE" ] || [ . -ef .. ]; do cd -P .. || exit; done
  cd -P . && current_folder
)

# In a container job the checkout belongs to another user. Before 2.38, git reads safe.directory only from a global
# config file, so this makes such a file in the folder $1, which includes the user's own.
trust_checkout() {
  local file=$1/git/config
  if ! command -v git >/dev/null || git rev-parse --git-dir >/dev/null 2>&1; then return; fi
  mkdir -p "$1/git"
  git config --file "$file" include.path "${GIT_CONFIG_GLOBAL:-${XDG_CONFIG_HOME:-${HOME:-}/.config}/git/config}"
  git config --file "$file" safe.directory "$(checkout_root)"
  export XDG_CONFIG_HOME=$1
  if [ -n "${GIT_CONFIG_GLOBAL+set}" ]; then export GIT_CONFIG_GLOBAL=$file; fi
}

# Gives git the token if the checkout kept no credentials. This uses the variable that `git -c` sets, because
# GIT_CONFIG_COUNT needs git 2.31.
give_git_the_token() {
  local secret setting
  if [ -z "${GITHUB_TOKEN:-}" ]; then return; fi
  if git config --get-urlmatch http.extraheader "$GITHUB_SERVER_URL/" >/dev/null 2>&1; then return; fi
  secret=$(printf 'x-access-token:%s' "$GITHUB_TOKEN" | base64 | tr -d '\r\n')
  setting="http.$GITHUB_SERVER_URL/.extraheader=Authorization: Basic $secret"
  export "GIT_CONFIG_PARAMETERS=${GIT_CONFIG_PARAMETERS:+$GIT_CONFIG_PARAMETERS }'$setting'"
}

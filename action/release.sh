# shellcheck shell=bash
# Downloads the release that was built from the Action's own source.

curl_flags=(--fail --silent --retry 2 --connect-timeout 10 --max-time 120)

get() {
  curl "${curl_flags[@]}" --location --output "$2" -- "$1"
}

# Takes a route of the Action's repository, a media type and a file. The token does not follow a redirect.
get_with_token() {
  local redirect
  redirect=$(printf 'header = "Authorization: Bearer %s"\n' "$TOKEN" |
    curl "${curl_flags[@]}" --config - --header "Accept: $2" --write-out '%{redirect_url}' --output "$3" \
      -- "$GITHUB_API_URL/repos/$REPOSITORY/$1") || return
  [ -z "$redirect" ] || get "$redirect" "$3"
}

# asset_in_public and asset_by_api each take a tag, an asset's name and a file to write.
asset_in_public() {
  get "$GITHUB_SERVER_URL/$REPOSITORY/releases/download/$1/$2" "$3"
}

# For a server in private mode. Containers have no jq, so this uses grep, and relies on GitHub listing an asset's
# address before its name.
asset_by_api() {
  local route
  [ -n "${TOKEN:-}" ] && get_with_token "releases/tags/$1" application/json "$3" || return
  route=$(grep -oE 'releases/assets/[0-9]+|"name": *"[^"]*"' "$3" | grep -B 1 -F "\"$2\"" | grep '^releases/') || return
  get_with_token "$route" application/octet-stream "$3"
}

# Takes asset_in_public or asset_by_api, a tag, an asset's name and a file, and prints the checksum in that asset. The
# content is checked because a login page also comes with status 200.
checksum_in() {
  "$@" && head -n 1 "$4" | grep -oE '^[0-9a-f]{64}'
}

# Puts the program at $1, or sets why_no_release.
# shellcheck disable=SC2034
download_release() {
  local way tag checksum
  if [ -z "${REPOSITORY:-}" ] || [ -z "${REF:-}" ]; then
    why_no_release="the Action is a local folder"
    return 1
  elif ! command -v curl >/dev/null; then
    why_no_release="there is no curl to download a release with"
    return 1
  fi
  for way in asset_in_public asset_by_api; do
    for tag in "$REF" "v$(manifest_value version)"; do
      # A commit, or a tag that moves, gets its version's release only if that was built from the same source.
      [ "$tag" = "$REF" ] || [ "$(checksum_in "$way" "$tag" gatecov-source.sha256 "$1")" = "$DIGEST" ] || continue
      checksum=$(checksum_in "$way" "$tag" "$ASSET.sha256" "$1") || continue
      "$way" "$tag" "$ASSET" "$1" || continue
      [ "$(sha256 <"$1")" = "$checksum" ] || stop "the downloaded gatecov does not match its checksum, and was not run"
      echo "Downloaded $ASSET from the release $tag."
      return
    done
  done
  why_no_release="no release of $REPOSITORY@$REF with $ASSET could be had from $GITHUB_SERVER_URL"
  return 1
}

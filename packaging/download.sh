#!/usr/bin/env bash
# Downloads a release of postil in a GitHub workflow, checks it, and puts it on the PATH.
#
#   POSTIL_GIT      The address of postil's repository.
#   POSTIL_VERSION  The release, such as 1.2.3.
#   POSTIL_SHA256   Optional: the checksum that the archive must have, whatever the release says.
#
# Where there is no such release for this system, it sets the step's output `missing` to the
# release's tag, so that a later step can compile. Any other fault is an error.
set -euo pipefail

tag="v$POSTIL_VERSION"
repository=${POSTIL_GIT:-}
repository=${repository%/}
release="${repository%.git}/releases/download/$tag"
pinned=${POSTIL_SHA256:-}
pinned=${pinned#sha256:} # as the page of a release shows it

fail() {
  echo "::error::$1"
  exit 1
}

leave_to_the_compiler() {
  if [ -n "$pinned" ]; then
    fail "postil's checksum is pinned, but $1."
  fi
  echo "::notice::postil is compiled from source, since $1."
  echo "missing=$tag" >> "$GITHUB_OUTPUT"
  exit 0
}

# Saves a file of the release, and prints the status of the answer: 000 if none came whole.
fetch() {
  local status
  status=$(curl --silent --show-error --location --proto-redir "=$protocols" --retry 3 \
    --max-time 300 --output "$1" --write-out '%{http_code}' "$release/$1") || status=000
  echo "$status"
}

checksum() {
  if command -v sha256sum > /dev/null; then sha256sum "$1"; else shasum -a 256 "$1"; fi
}

if command -v postil; then
  exit 0
fi

case "$(uname -s) $(uname -m)" in
  "Linux x86_64") target=x86_64-unknown-linux-musl ;;
  "Linux aarch64") target=aarch64-unknown-linux-musl ;;
  "Darwin x86_64") target=x86_64-apple-darwin ;;
  "Darwin arm64") target=aarch64-apple-darwin ;;
  MINGW* | MSYS*) target=x86_64-pc-windows-msvc ;;
  *) leave_to_the_compiler "no release has a binary for this system" ;;
esac
archive="postil-$tag-$target.tar.gz"

case "$repository" in
  https://*) protocols=https ;;
  http://127.0.0.1:*) protocols=http,https ;;
  "") leave_to_the_compiler "no repository is named" ;;
  *) leave_to_the_compiler "its repository has no https address" ;;
esac

folder="$RUNNER_TEMP/postil-$tag"
mkdir -p "$folder"
cd "$folder"

status=$(fetch SHA256SUMS)
case "$status" in
  200) ;;
  # This is also how hosts answer for a private repository, which git may be able to read.
  401 | 403 | 404) leave_to_the_compiler "its repository has no public release $tag" ;;
  *) fail "The checksums of postil $tag could not be downloaded (status $status). Try again." ;;
esac

listed=$(awk -v name="$archive" '$2 == name { print $1 }' SHA256SUMS)
if [ -z "$listed" ]; then
  leave_to_the_compiler "the release $tag lists no $archive"
fi

status=$(fetch "$archive")
if [ "$status" != 200 ]; then
  fail "$archive could not be downloaded (status $status). Try again."
fi

expected=${pinned:-$listed}
found=$(checksum "$archive" | cut -d ' ' -f 1)
if [ "$found" != "$expected" ]; then
  fail "$archive has the checksum $found, not $expected. Nothing was installed."
fi

tar -xzf "$archive"
./postil --version
echo "$folder" >> "$GITHUB_PATH"

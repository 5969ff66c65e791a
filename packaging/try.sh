#!/usr/bin/env bash
# Has an installed postil do its main job in a new folder: build a site with comments and search.
#
# Usage: try.sh COMMAND...    such as `try.sh python3 -m postil`
set -euo pipefail

folder=$(mktemp -d)
trap 'cd / && rm -rf "$folder"' EXIT
cd "$folder"

expect() {
  if ! grep -qF -- "$1" "$2"; then
    echo "error: $2 does not hold \"$1\"" >&2
    exit 1
  fi
}

"$@" init
"$@" comment add --thread blog/hello --name "Example Reader" --content "Quinces keep *well*."
"$@" build --strict
expect "Quinces keep <em>well</em>." public/blog/hello/index.html
expect "export" public/search/search.js

"$@" search quinces --json > results.json
expect "/blog/hello/#comment-" results.json
echo "postil built a site with comments and search."

#!/usr/bin/env bash
# Checks, without compiling, that the packaged crate holds every file that a build has read.
#
# Usage: check-crate.sh LIST    where LIST is the postil.d that cargo leaves beside the binary
set -euo pipefail

list=$(< "$1")
cd "$(dirname "$0")/.."
packaged=$(cargo package --list --locked --allow-dirty)

# The list is a rule for make, so `read` must take "\ " as a space within a name.
# shellcheck disable=SC2162
read -a needed <<< "${list#*: }"

missing=0
for path in "${needed[@]}"; do
  file=$(realpath --relative-to . "$path")
  if ! grep -qxF -- "$file" <<< "$packaged"; then
    echo "error: the build reads $file, which \`include\` in Cargo.toml leaves out" >&2
    missing=$((missing + 1))
  fi
done

echo "The build reads ${#needed[@]} files, of which the crate lacks $missing."
[ "${#needed[@]}" -gt 0 ] && [ "$missing" = 0 ]

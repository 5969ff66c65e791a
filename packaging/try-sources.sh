#!/usr/bin/env bash
# Installs postil from the packaged crate and from a git URL, and has each do the main job.
#
# Usage: try-sources.sh [OPTION...]    with options for `cargo install`, such as --debug
#
# It compiles postil twice, so .ci/run leaves it out. Dependencies that CARGO_TARGET_DIR holds are
# used again. The git URL gives the last commit, without the changes since.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$checkout/target}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

echo "== The packaged crate"
cargo package --locked --no-verify --allow-dirty --manifest-path "$checkout/Cargo.toml" \
  --target-dir "$scratch"
# With their stored dates, the files would pass as compiled already.
tar -xzmf "$scratch"/package/postil-*.crate -C "$scratch"
cargo install --locked --root "$scratch/crate" --path "$scratch"/postil-*/ "$@"
"$checkout/packaging/try.sh" "$scratch/crate/bin/postil"

echo "== A git URL"
cargo install --locked --root "$scratch/git" --git "file://$checkout" postil "$@"
"$checkout/packaging/try.sh" "$scratch/git/bin/postil"

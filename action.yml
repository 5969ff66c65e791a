name: postil
description: Build a static site with comments and search, or add both to another generator's output.
branding:
  icon: message-square
  color: orange

inputs:
  root:
    description: The site's folder.
    default: .
  inject:
    description: A folder of built HTML to fill. Without it, postil builds the whole site.
  out:
    description: The output folder. The default is public in the site's folder, or the folder that is filled.
  base-url:
    description: Where the site is served, in place of the setting.
  strict:
    description: Fail on warnings.
    default: "false"
  repository:
    description: Whose release to download, as owner/name. The default is the action's own repository.
  sha256:
    description: The checksum that the release's archive must have. The default is the one that the release lists.

runs:
  using: composite
  steps:
    - id: release
      name: Install postil's release, and check its SHA-256
      shell: bash
      env:
        REPOSITORY: ${{ inputs.repository || github.action_repository }}
        SERVER: ${{ github.server_url }}
        POSTIL_SHA256: ${{ inputs.sha256 }}
      run: |
        cd "$GITHUB_ACTION_PATH"
        POSTIL_VERSION=$(awk -F '"' '/^version =/ { print $2; exit }' Cargo.toml)
        # An action that is used from a folder has no repository.
        POSTIL_GIT=${REPOSITORY:+$SERVER/$REPOSITORY}
        export POSTIL_VERSION POSTIL_GIT
        bash packaging/download.sh
    - id: source
      if: steps.release.outputs.missing
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        hash=$(find Cargo.* packaging src themes -type f | LC_ALL=C sort |
          git hash-object --stdin-paths | git hash-object --stdin)
        echo "hash=$hash" >> "$GITHUB_OUTPUT"
    - if: steps.release.outputs.missing
      uses: actions/cache@v6
      with:
        path: ~/.cargo/bin/postil*
        key: postil-${{ runner.os }}-${{ runner.arch }}-${{ steps.source.outputs.hash }}
    - if: steps.release.outputs.missing
      name: Install postil from the action's own source, for want of a release
      shell: bash
      run: command -v postil || cargo install --locked --path "$GITHUB_ACTION_PATH"
    - name: Run postil
      shell: bash
      env:
        ROOT: ${{ inputs.root }}
        INJECT: ${{ inputs.inject }}
        OUT: ${{ inputs.out }}
        BASE_URL: ${{ inputs.base-url }}
        STRICT: ${{ inputs.strict }}
      run: |
        arguments=(build)
        if [ -n "$INJECT" ]; then arguments=(inject "$INJECT"); fi
        if [ -n "$OUT" ]; then arguments+=(--out "$OUT"); fi
        if [ -n "$BASE_URL" ]; then arguments+=(--base-url "$BASE_URL"); fi
        if [ "$STRICT" = true ]; then arguments+=(--strict); fi
        postil "${arguments[@]}" --root "$ROOT"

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

runs:
  using: composite
  steps:
    - id: source
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        hash=$(find Cargo.lock src themes -type f | LC_ALL=C sort | git hash-object --stdin-paths | git hash-object --stdin)
        echo "hash=$hash" >> "$GITHUB_OUTPUT"
    - uses: actions/cache@v6
      with:
        path: ~/.cargo/bin/postil*
        key: postil-${{ runner.os }}-${{ runner.arch }}-${{ steps.source.outputs.hash }}
    - name: Install postil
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

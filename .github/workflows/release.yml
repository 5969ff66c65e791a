name: Release

# A tag makes a release. A run by hand builds and tries everything, and publishes nothing.
on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      matrix:
        include: &systems
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-musl }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-musl }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.runner }}
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - name: Check that the tag is the crate's version
        if: github.event_name == 'push'
        run: |
          version=$(awk -F '"' '/^version =/ { print $2; exit }' Cargo.toml)
          if [ "$GITHUB_REF_NAME" != "v$version" ]; then
            echo "::error::The tag is $GITHUB_REF_NAME, but Cargo.toml has the version $version."
            exit 1
          fi
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install --yes musl-tools
      - run: .ci/use-rust --target "$TARGET"
      - name: Build
        env:
          # The workflows that this binary writes download postil from here.
          POSTIL_RELEASED_FROM: ${{ github.server_url }}/${{ github.repository }}
          # The binaries need nothing but the system, and run on an older one too.
          CC_x86_64_unknown_linux_musl: musl-gcc
          CC_aarch64_unknown_linux_musl: musl-gcc
          MACOSX_DEPLOYMENT_TARGET: "11.0"
          CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
          CARGO_PROFILE_RELEASE_LTO: fat
          CARGO_PROFILE_RELEASE_STRIP: symbols
        run: |
          # `cargo install` saves time on the engine for scripts, which a release need not.
          cargo build --locked --release --target "$TARGET" --config profile.release.package.rhai.opt-level=3
          program=postil
          if [ "$RUNNER_OS" = Windows ]; then program=postil.exe; fi
          mkdir -p "binaries/$TARGET"
          cp "target/$TARGET/release/$program" "binaries/$TARGET/"
      - uses: actions/upload-artifact@v7
        with:
          name: binary-${{ matrix.target }}
          path: binaries
          if-no-files-found: error

  pack:
    needs: build
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v8
        with:
          pattern: binary-*
          merge-multiple: true
          path: binaries
      - name: Pack
        run: python3 packaging/pack.py release binaries release
      - uses: actions/upload-artifact@v7
        with:
          name: release
          path: release

  try:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        include: *systems
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v8
        with:
          name: release
          path: release
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - name: Have the archive, the wheel and the npm package each do the main job
        env:
          TARGET: ${{ matrix.target }}
        run: | # zizmor: ignore[adhoc-packages] The package is the one that was just made.
          mkdir unpacked installed
          tar -xzf release/*-"$TARGET".tar.gz -C unpacked
          packaging/try.sh "$PWD/unpacked/postil"

          python -m pip install --no-index --find-links release postil
          packaging/try.sh python -m postil

          npm install --offline --prefix installed ./release/postil-*.tgz
          packaging/try.sh "$PWD/installed/node_modules/.bin/postil"

  publish:
    needs: try
    if: github.event_name == 'push'
    runs-on: ubuntu-24.04
    permissions:
      contents: write # to make the release
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: release
          path: release
      - env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes release/*

  # Each registry is left alone until a variable gives a name that the maintainer holds there.
  pypi:
    needs: publish
    if: vars.PYPI_PROJECT
    runs-on: ubuntu-24.04
    environment: pypi
    permissions:
      contents: read
      id-token: write # for trusted publishing
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v8
        with:
          pattern: binary-*
          merge-multiple: true
          path: binaries
      - env:
          NAME: ${{ vars.PYPI_PROJECT }}
        run: |
          python3 packaging/pack.py pypi --name "$NAME" binaries wheels
          uv=$(grep '^uv==' .ci/requirements.txt)
          pipx run --spec "$uv" uv publish --trusted-publishing always wheels/*

  npm:
    needs: publish
    if: vars.NPM_PACKAGE
    runs-on: ubuntu-24.04
    environment: npm
    permissions:
      contents: read
      id-token: write # for the record of where the packages were built
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v8
        with:
          pattern: binary-*
          merge-multiple: true
          path: binaries
      - env:
          NAME: ${{ vars.NPM_PACKAGE }}
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
        run: |
          python3 packaging/pack.py npm --name "$NAME" \
            --repository "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" binaries packages
          registry=$(npm config get registry)
          npm config set "${registry#https:}:_authToken" "$NPM_TOKEN"
          # The main package goes last, so that it never depends on a name that is somebody else's.
          for package in packages/systems/*.tgz packages/*.tgz; do
            npm publish --access public --provenance "./$package"
          done

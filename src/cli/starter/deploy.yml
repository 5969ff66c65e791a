name: Deploy

on:
  push:
  workflow_dispatch:
  # A push by a workflow starts no other workflow. Nothing of that run is used: only the default branch is built.
  workflow_run: # zizmor: ignore[dangerous-triggers]
    workflows: [Take in a comment]
    types: [completed]

permissions:
  contents: read
  pages: write
  id-token: write

jobs:
  deploy:
    if: github.ref_name == github.event.repository.default_branch && github.event.workflow_run.conclusion != 'skipped'
    runs-on: ubuntu-latest
    concurrency: pages
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
        with:
          ref: ${{ github.event.repository.default_branch }}
          persist-credentials: false
      - uses: actions/cache@v4
        with:
          path: ~/.cargo/bin/postil
          key: postil-@VERSION@-${{ runner.os }}-${{ vars.POSTIL_GIT }}
      - name: Install postil
        env:
          POSTIL_GIT: ${{ vars.POSTIL_GIT }}
        run: |
          if command -v postil; then exit 0; fi
          if [ -n "$POSTIL_GIT" ]; then
            cargo install --locked --git "$POSTIL_GIT" postil
          else
            cargo install --locked --version @VERSION@ postil
          fi
      - id: pages
        uses: actions/configure-pages@v5
      # With another generator, run it here, and then `postil inject public` in place of `postil build`.
      - name: Build
        env:
          BASE_URL: ${{ steps.pages.outputs.base_url }}
        run: postil build --base-url "$BASE_URL"
      - uses: actions/upload-pages-artifact@v3
        with:
          path: public
      - id: deploy
        uses: actions/deploy-pages@v4

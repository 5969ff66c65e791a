name: Deploy

on:
  push:
  # The inbox starts this when a comment is accepted.
  workflow_dispatch:
  # Mastodon, Bluesky and Netlify start nothing, so they are asked now and then.
  schedule:
    - cron: "17 */6 * * *"
  # A push by a workflow starts no other workflow. Nothing of that run is used: only the default
  # branch is built.
  workflow_run: # zizmor: ignore[dangerous-triggers]
    workflows: [Take in a comment]
    types: [completed]

permissions:
  contents: write
  issues: read
  pages: write
  id-token: write

jobs:
  deploy:
    if: >-
      github.event_name == 'schedule' ||
      (github.ref_name == github.event.repository.default_branch &&
      github.event.workflow_run.conclusion != 'skipped')
    runs-on: ubuntu-latest
    concurrency: pages
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    # @DEFAULTS@
    steps:
      - uses: actions/checkout@v7
        with:
          ref: ${{ github.event.repository.default_branch || github.ref }}
          persist-credentials: true # for the push
          # @CHECKOUT@
      # @INSTALL@
      - id: pages
        uses: actions/configure-pages@v6
      # @GENERATE@
      - id: pull
        name: Pull new comments, and push them
        # A source that is down must not keep the site from being deployed.
        continue-on-error: true
        env:
          POSTIL_INBOX_TOKEN: ${{ secrets.POSTIL_INBOX_TOKEN }}
          NETLIFY_AUTH_TOKEN: ${{ secrets.NETLIFY_AUTH_TOKEN }}
          MASTODON_TOKEN: ${{ secrets.MASTODON_TOKEN }}
          GITHUB_TOKEN: ${{ github.token }}
        run: |
          git config user.name "github-actions[bot]"
          git config user.email "41898282+github-actions[bot]@users.noreply.github.com"
          branch=$(git branch --show-current)
          outputs=$(mktemp)
          for attempt in $(seq 5); do
            # After a push that came too late, it all begins again on what is there now.
            git fetch --quiet origin "$branch"
            git reset --quiet --hard FETCH_HEAD
            status=0
            GITHUB_OUTPUT="$outputs" postil pull@OVER@ || status=$?

            folder=$(sed -n 's/^folder=//p' "$outputs" | tail -n 1)
            if [ -d "$folder" ]; then git add --all --force -- "$folder"; fi
            if git diff --cached --quiet ||
              { git commit --quiet --message "Take in new comments" && git push --quiet origin HEAD; }
            then
              # Only now may the inbox forget them.
              postil pull --confirm
              exit "$status"
            fi
            sleep "$attempt"
          done
          echo "::error::The comments could not be pushed. Is the branch protected?"
          exit 1
      # @GENERATE AGAIN@
      - name: Build
        env:
          BASE_URL: ${{ steps.pages.outputs.base_url }}
          ALGOLIA_APP_ID: ${{ secrets.ALGOLIA_APP_ID }}
          ALGOLIA_SEARCH_KEY: ${{ secrets.ALGOLIA_SEARCH_KEY }}
        run: |
          postil @BUILD@ --base-url "$BASE_URL"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: "@OUTPUT@"
      - id: deploy
        uses: actions/deploy-pages@v5
      - name: Update the indexes at Algolia, if its keys are set
        env:
          BASE_URL: ${{ steps.pages.outputs.base_url }}
          ALGOLIA_APP_ID: ${{ secrets.ALGOLIA_APP_ID }}
          ALGOLIA_SECRET: ${{ secrets.ALGOLIA_SECRET }}
        run: |
          if [ -n "$ALGOLIA_SECRET" ]; then postil index@OVER@ --base-url "$BASE_URL"; fi
      - name: Fail if the pull did, so that GitHub tells you
        if: steps.pull.outcome == 'failure'
        run: exit 1

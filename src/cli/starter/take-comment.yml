name: Take in a comment

# A stranger's text reaches postil only in the event file. No step puts it into a command.
on:
  issues:
    types: [opened, edited]
  issue_comment: # zizmor: ignore[dangerous-triggers]
    types: [created, edited, deleted]
  discussion_comment:
    types: [created, edited, deleted]
  repository_dispatch:
    types: [comment]

permissions:
  contents: write
  issues: write
  pull-requests: write

# There is no concurrency group: GitHub cancels all but one waiting run of a group, which would lose comments.
jobs:
  take:
    if: ${{ !github.event.issue.pull_request }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: true # for the push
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
      # With another generator, run it here into a folder that git ignores, and add `--over public` below.
      - id: add
        name: Store the comment
        run: postil comment add --from-github-event "$GITHUB_EVENT_PATH" --skip-unrelated
      - name: Commit it, or open a pull request
        if: steps.add.outputs.state
        env:
          STATE: ${{ steps.add.outputs.state }}
          ID: ${{ steps.add.outputs.id }}
          GH_TOKEN: ${{ github.token }}
        run: |
          git config user.name "github-actions[bot]"
          git config user.email "41898282+github-actions[bot]@users.noreply.github.com"
          if [ "$STATE" = pending ]; then
            # Merging the pull request is the approval.
            branch="comment/$ID-$GITHUB_RUN_ID"
            postil comment approve "$ID"
            git switch --create "$branch"
            git add --all
            git commit --quiet --message "Publish comment $ID"
            git push --quiet origin "$branch"
            gh pr create --head "$branch" --title "Publish comment $ID" --body "Merge to publish it, or close to refuse it."
            exit 0
          fi
          git add --all
          if git diff --cached --quiet; then exit 0; fi
          git commit --quiet --message "Store comment $ID ($STATE)"
          # Another comment may have been pushed meanwhile. Each has a file of its own, so they do not conflict.
          for attempt in $(seq 20); do
            if git pull --quiet --rebase && git push --quiet; then exit 0; fi
            sleep $((RANDOM % attempt))
          done
          exit 1
      - name: Close the issue that held it
        if: steps.add.outputs.state && github.event_name == 'issues' && github.event.action == 'opened'
        env:
          NUMBER: ${{ github.event.issue.number }}
          GH_TOKEN: ${{ github.token }}
        run: gh issue close "$NUMBER"

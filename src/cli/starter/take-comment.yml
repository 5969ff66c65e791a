name: Take in a comment

# A stranger's text reaches postil only in the event file. No step puts it into a command.
on:
  issues:
    types: [opened, edited, deleted]
  issue_comment: # zizmor: ignore[dangerous-triggers]
    types: [created, edited, deleted]
  discussion_comment:
    types: [created, edited, deleted]
  repository_dispatch:
    types: [comment]

permissions:
  contents: write
  discussions: write
  issues: write
  pull-requests: write

# There is no concurrency group: GitHub cancels all but one waiting run of a group, which would lose
# comments. Every step can be run again without harm.
jobs:
  take:
    if: ${{ !github.event.issue.pull_request }}
    runs-on: ubuntu-latest
    # @DEFAULTS@
    steps:
      - uses: actions/checkout@v7
        with:
          ref: ${{ github.event.repository.default_branch }}
          persist-credentials: true # for the push
          # @CHECKOUT@
      # @INSTALL@
      # @GENERATE@
      - id: add
        name: Store the comment, and push it
        run: |
          git config user.name "github-actions[bot]"
          git config user.email "41898282+github-actions[bot]@users.noreply.github.com"
          branch=$(git branch --show-current)
          outputs=$(mktemp)
          output() { sed -n "s/^$1=//p" "$outputs"; }
          commit() {
            git add --all --force -- "$(output folder)"
            git diff --cached --quiet || git commit --quiet --message "$1"
          }

          for attempt in $(seq 20); do
            # After a push that came too late, it all begins again on what is there now.
            git fetch --quiet origin "$branch"
            git reset --quiet --hard FETCH_HEAD
            : > "$outputs"
            GITHUB_OUTPUT="$outputs" postil comment add --from-github-event "$GITHUB_EVENT_PATH" \
              --skip-unrelated@OVER@ || [ -n "$(output refusal)" ]
            commit "Store comment $(output id) ($(output state))"
            targets=("$(git rev-parse HEAD):refs/heads/$branch")

            # A comment that waits is stored too, hidden, so that its edits and replies find it.
            # A branch that only approves it goes with it.
            if [ "$(output state)" = pending ]; then
              postil comment approve -- "$(output comment)"
              commit "Publish comment $(output id)"
              targets+=("+HEAD:refs/heads/comment/$(output id)")
            fi
            if git push --quiet --atomic origin "${targets[@]}"; then
              cat "$outputs" >> "$GITHUB_OUTPUT"
              exit 0
            fi
            sleep $((RANDOM % attempt))
          done
          echo "::error::The comment could not be pushed. Is the branch protected?"
          exit 1
      - name: Ask for approval in a pull request, or withdraw one
        if: steps.add.outputs.state
        env:
          STATE: ${{ steps.add.outputs.state }}
          ID: ${{ steps.add.outputs.id }}
          COMMENT: ${{ steps.add.outputs.comment }}
          GH_TOKEN: ${{ github.token }}
        run: |
          branch="comment/$ID"
          if [ "$STATE" = pending ]; then
            body=$(mktemp)
            printf 'Merge to publish this comment, or close to leave it hidden.\n\n' > "$body"
            postil comment show -- "$COMMENT" | sed 's/^/    /' >> "$body"
            # After an edit, the request is there already.
            gh pr create --head "$branch" --title "Publish comment $ID" --body-file "$body" ||
              gh pr edit "$branch" --body-file "$body"
          elif git ls-remote --exit-code --heads origin "$branch" > /dev/null; then
            gh pr close "$branch" || true
            git push --quiet origin --delete "$branch"
          fi
      - name: Tell the reader
        if: steps.add.outputs.state || steps.add.outputs.refusal
        env:
          STATE: ${{ steps.add.outputs.state }}
          REFUSAL: ${{ steps.add.outputs.refusal }}
          EVENT: ${{ github.event_name }}.${{ github.event.action }}
          ISSUE: ${{ github.event.issue.number }}
          DISCUSSION: ${{ github.event.discussion.node_id }}
          GH_TOKEN: ${{ github.token }}
        run: |
          if [ -z "$REFUSAL" ]; then
            if [ "$EVENT" = issues.opened ]; then
              answer="Thank you. Your comment appears on the site once it is approved."
              [ "$STATE" != published ] || answer="Thank you. Your comment appears in a few minutes."
              gh issue close "$ISSUE" --comment "$answer"
            fi
            exit 0
          fi

          # The reason may quote the reader, so it is set as code.
          answer=$(printf 'Sorry, the site could not take this:\n\n    %s' "$REFUSAL")
          if [ "$EVENT" = issues.opened ]; then
            gh issue close "$ISSUE" --reason "not planned" --comment "$answer"
          elif [ -n "$ISSUE" ]; then
            gh issue comment "$ISSUE" --body "$answer"
          elif [ -n "$DISCUSSION" ]; then
            gh api graphql --silent --raw-field id="$DISCUSSION" --raw-field body="$answer" \
              --raw-field query="mutation(\$id: ID!, \$body: String!) {
                addDiscussionComment(input: {discussionId: \$id, body: \$body}) { clientMutationId }
              }"
          else
            # A dispatch has no reader to tell, so the run fails and GitHub tells you.
            exit 1
          fi

# For GitHub Actions: copy it to .github/workflows/, and set the repository variable PARTREV_URL to partrev's git URL.
name: parts
on: pull_request
permissions:
  contents: write # only to keep the picture, which a comment cannot hold. With "read", the comment has none
  pull-requests: write
concurrency: # an older run must not finish last, and post its verdict over a newer one
  group: parts-${{ github.event.pull_request.number }}
  cancel-in-progress: true
jobs:
  check:
    runs-on: ubuntu-latest
    env:
      PARTREV_URL: ${{ vars.PARTREV_URL }}
      BASE: ${{ github.event.pull_request.base.sha }}
      PROPOSED: ${{ github.event.pull_request.head.sha }}
      NUMBER: ${{ github.event.pull_request.number }}
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: |
          sudo apt-get update -q && sudo apt-get install -y -q libgl1
          pipx install "git+$PARTREV_URL"
          git lfs fetch origin "$BASE" "$PROPOSED" "$(git merge-base "$BASE" "$PROPOSED")"
      - name: Check
        run: partrev check --git "$BASE" "$PROPOSED" --format markdown > "$RUNNER_TEMP/report.md"
      # These three may fail without changing the verdict. The comment then says what it lacks.
      - name: Draw
        id: draw
        if: ${{ !cancelled() }}
        continue-on-error: true
        timeout-minutes: 15
        run: |
          partrev diff "$(git merge-base "$BASE" "$PROPOSED")" "$PROPOSED" \
            --html "$RUNNER_TEMP/diff.html" --png "$RUNNER_TEMP/diff.png"
      - name: Keep the picture
        id: picture
        if: ${{ !cancelled() && steps.draw.outcome == 'success' }}
        continue-on-error: true
        # It goes under a ref that is no branch, so that no clone fetches it. The next run replaces it.
        run: |
          tree=$(printf '100644 blob %s\tdiff.png\n' "$(git hash-object -w --no-filters "$RUNNER_TEMP/diff.png")" | git mktree)
          commit=$(git -c user.name=partrev -c user.email=partrev@localhost commit-tree "$tree" -m "The picture of $PROPOSED")
          git push --force --no-verify origin "$commit:refs/pictures/$NUMBER"
          echo "url=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY/raw/$commit/diff.png" >> "$GITHUB_OUTPUT"
      - name: Keep the 3D page
        id: page
        if: ${{ !cancelled() && steps.draw.outcome == 'success' }}
        continue-on-error: true
        uses: actions/upload-artifact@v7
        with:
          path: ${{ runner.temp }}/diff.html
          archive: false
          overwrite: true
      - name: Post the report
        if: ${{ always() }}
        env:
          GH_TOKEN: ${{ github.token }}
          PICTURE: ${{ steps.picture.outputs.url }}
          PAGE: ${{ steps.page.outputs.artifact-url }}
        # A pull request from a fork may not comment, so the job's summary has the report too.
        run: |
          report="$RUNNER_TEMP/report.md" mark="<!-- partrev check -->" issues="repos/$GITHUB_REPOSITORY/issues"
          [ -s "$report" ] || echo "### partrev: could not tell, because the check did not finish" > "$report"
          picture="There is no picture." page="There is no 3D page."
          [ -z "$PICTURE" ] || picture="![The old and the new, with what changed in colour]($PICTURE)"
          [ -z "$PAGE" ] || page="[See the change in 3D]($PAGE)"
          printf '\n%s\n' "$picture" "$page" "This is of $PROPOSED. [The run]($GITHUB_SERVER_URL/$GITHUB_REPOSITORY/actions/runs/$GITHUB_RUN_ID) has its log." "$mark" >> "$report"
          cat "$report" >> "$GITHUB_STEP_SUMMARY"
          ours=".[] | select(.user.login == \"github-actions[bot]\" and (.body | rtrimstr(\"\\n\") | endswith(\"$mark\"))) | .id"
          earlier=$(gh api --paginate "$issues/$NUMBER/comments" --jq "$ours" | tail -n 1)
          if [ -n "$earlier" ]; then
            gh api --silent --method PATCH "$issues/comments/$earlier" --field "body=@$report"
          else
            gh api --silent "$issues/$NUMBER/comments" --field "body=@$report" || true
          fi

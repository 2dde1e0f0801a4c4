# For GitHub Actions: copy it to .github/workflows/, and set the repository variable PARTREV_URL to partrev's git URL.
name: parts
on: pull_request
permissions:
  contents: read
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
      - name: Post the report
        if: ${{ always() }}
        env:
          GH_TOKEN: ${{ github.token }}
          NUMBER: ${{ github.event.pull_request.number }}
        # A pull request from a fork may not comment, so the job's summary has the report too.
        run: |
          report="$RUNNER_TEMP/report.md" mark="<!-- partrev check -->" issues="repos/$GITHUB_REPOSITORY/issues"
          [ -s "$report" ] || echo "### partrev: could not tell, because the check did not finish" > "$report"
          printf '\n%s\n' "This is of $PROPOSED. [The run]($GITHUB_SERVER_URL/$GITHUB_REPOSITORY/actions/runs/$GITHUB_RUN_ID) has its log." "$mark" >> "$report"
          cat "$report" >> "$GITHUB_STEP_SUMMARY"
          ours=".[] | select(.user.login == \"github-actions[bot]\" and (.body | rtrimstr(\"\\n\") | endswith(\"$mark\"))) | .id"
          earlier=$(gh api --paginate "$issues/$NUMBER/comments" --jq "$ours" | tail -n 1)
          if [ -n "$earlier" ]; then
            gh api --silent --method PATCH "$issues/comments/$earlier" --field "body=@$report"
          else
            gh api --silent "$issues/$NUMBER/comments" --field "body=@$report" || true
          fi

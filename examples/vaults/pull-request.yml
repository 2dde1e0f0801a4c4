# For GitHub Actions: copy it to .github/workflows/, and set the repository variable PARTREV_URL to partrev's git URL.
name: parts
on: pull_request
permissions:
  contents: read
  pull-requests: write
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
        if: ${{ !cancelled() }}
        env:
          GH_TOKEN: ${{ github.token }}
          NUMBER: ${{ github.event.pull_request.number }}
        # A pull request from a fork may not comment, so the job's summary has the report too.
        run: |
          cat "$RUNNER_TEMP/report.md" >> "$GITHUB_STEP_SUMMARY"
          gh pr comment "$NUMBER" --edit-last --create-if-none --body-file "$RUNNER_TEMP/report.md" || true

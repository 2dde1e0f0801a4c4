- id: partrev-check
  name: partrev check-in gate
  entry: partrev hooks run git-pre-commit
  language: python
  pass_filenames: false
  always_run: true
  verbose: true  # or warnings are never shown
  stages: [pre-commit, pre-merge-commit]
- id: partrev-change-order
  name: partrev change order for released parts
  entry: partrev hooks run git-commit-msg
  language: python
  always_run: true
  verbose: true
  stages: [commit-msg]

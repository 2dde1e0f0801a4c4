name: tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: ubuntu-latest, tests: tests }
          # The other tests take Linux's programs and processes for granted.
          - { system: windows-latest, tests: tests/repo tests/merge tests/diff tests/test_manual.py tests/geometry/test_standby.py }
          - { system: macos-latest, tests: tests/repo tests/merge tests/diff tests/test_manual.py tests/geometry/test_standby.py }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: runner.os == 'Linux'
        run: sudo apt-get update -q && sudo apt-get install -y -q libgl1
      - run: python run.py test ${{ matrix.tests }}

# This workflow has not been run: only its syntax has been checked. The checks that are run are in .ci/run, on Linux.
name: Check

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - name: Keep line endings, since tests check the hashes of stored files
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock
      - name: Install
        run: python -m pip install --constraint requirements.lock --editable ".[dev]"
      - name: Lint
        if: runner.os == 'Linux'
        run: make lint
      - name: Run the quick tests
        run: python -m pytest -m "not slow" -n auto --dist loadfile
      - name: Start the Miramichi example
        if: ${{ !cancelled() }}
        run: salmostat init "${{ runner.temp }}/miramichi" --example miramichi
      - name: Run it to a report
        if: ${{ !cancelled() }}
        run: salmostat run "${{ runner.temp }}/miramichi"
      - name: Keep the report
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: report-${{ matrix.os }}
          path: ${{ runner.temp }}/miramichi/results/report.*
          if-no-files-found: error

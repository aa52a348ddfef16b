name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - name: Install the oldest Rust that is supported
        run: |
          rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt
          rustup default 1.95
      - name: Fetch the conformance suites
        run: .ci/fetch-suites "$RUNNER_TEMP/suites"
      - name: Run the checks
        run: .ci/run
        env:
          HARELAY_SUITES: ${{ runner.temp }}/suites
          # Some tests read traces of PythonPDEVS, or Song's thesis, which no package has.
          HARELAY_SUITES_SKIP: pythonpdevs thesis

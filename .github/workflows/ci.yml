name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  main-job:
    name: Run the main job in a new clone
    runs-on: ubuntu-latest
    timeout-minutes: 15
    strategy:
      fail-fast: false
      matrix:
        python-version: ["3.11", "3.12", "3.13", "3.14"]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python-version }}
      - run: bash .ci/main-job
  rebuild:
    name: Rebuild the results
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: bash .ci/run check REBUILT=rebuilt
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }} # the files help most when they differ
        with:
          name: rebuilt-tables-and-figures
          path: |
            rebuilt/results
            rebuilt/figures
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python-version: ["3.11", "3.14"] # the oldest and the newest that are supported
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python-version }}
      - run: bash .ci/run test test-slow
  lint:
    name: Lint, and build the manual
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: make lint docs

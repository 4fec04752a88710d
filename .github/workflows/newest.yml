# The whole check with the newest libraries, so that we hear of a break before a reader does.
name: Newest libraries
on:
  schedule:
    - cron: "43 3 15 * *" # monthly
  workflow_dispatch:
permissions:
  contents: read
jobs:
  newest:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.14"
      - run: make install-test PINS=
      - run: .venv/bin/python -m pip freeze
      - run: .ci/run

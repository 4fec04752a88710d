name: Replicate
on:
  # GitHub turns this off after 60 days without activity in a public repository. The Actions tab
  # turns it on again.
  schedule:
    - cron: "17 3 1 * *" # monthly, and off the hour, when the runners are busiest
  workflow_dispatch:
    inputs:
      seed:
        description: Seed of the ensembles. If it is empty, each run has a new one.
        required: false
permissions:
  contents: read
jobs:
  replicate:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    env:
      SEED: ${{ inputs.seed || github.run_number }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: make replicate
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: replication
          path: _build/replication/

name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # .ci/run installs from the repository, which pip cannot do from a shallow one.
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run

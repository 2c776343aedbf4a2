name: Checks

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  checks:
    name: ${{ matrix.name }}
    runs-on: ubuntu-latest
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: Linters and tests, command: bash .ci/run }
          - { name: Slow tests, command: make test-slow }
          - { name: Lowest versions, command: make test-lowest }
          - { name: Each scikit-learn, command: make test-sklearn, python: "3.13" }
          - { name: Thorough tests, command: make test-thorough }
    env:
      # The runner has Chrome. Ubuntu's chromium is a snap, which cannot read /tmp.
      DIPKIT_CHROMIUM: google-chrome
      DIPKIT_REQUIRE_BROWSER: "1"
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python || '3.11' }}
      - uses: actions/setup-node@v6
        with:
          node-version: "24"
      - run: sudo apt-get update -qq && sudo apt-get install -y -qq xvfb openbox xdotool
      - run: ${{ matrix.command }}

  # Without make, which Windows lacks, and without the tests that drive a browser.
  systems:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, python: "3.15" }
          - { os: macos-latest, python: "3.13" }
          - { os: windows-latest, python: "3.13" }
    env:
      OPENBLAS_NUM_THREADS: "1"
      OMP_NUM_THREADS: "1"
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install --editable ".[test]"
      - run: python -m dipkit._precompile
      - run: >-
          python -m pytest -n 2 --dist loadgroup --ignore tests/browser --ignore tests/hosts
          -m "not slow and not site and not thorough"

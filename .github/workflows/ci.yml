name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    # .ci/run installs Debian's packages.
    container:
      image: rust:1.95-bookworm
      options: --shm-size=1g
    steps:
      - uses: actions/checkout@v4
        with:
          # .ci/install has Cargo fetch from this clone, which must not be shallow.
          fetch-depth: 0
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run

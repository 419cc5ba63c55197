# Builds the archive and the wheel for each platform, tries both, and keeps them as the run's
# artifacts. It makes no GitHub release, and publishes to no package index.
#
# loxo has no public repository yet, so this has passed actionlint and has never been run.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  pack:
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          # A program needs the glibc that it was built on, so these are the oldest runners.
          - { target: x86_64-unknown-linux-gnu, runner: ubuntu-22.04 }
          - { target: aarch64-unknown-linux-gnu, runner: ubuntu-22.04-arm }
          - { target: aarch64-apple-darwin, runner: macos-15 }
          - { target: x86_64-apple-darwin, runner: macos-15-intel }
          # The GNU target is the one that is tested under Wine.
          - { target: x86_64-pc-windows-gnu, runner: windows-2022 }
    env:
      TARGET: ${{ matrix.target }}
      PYTHON: python
    steps:
      - name: Keep the line endings
        # Templates are built into the program, and their hashes decide what a batch reruns.
        run: git config --global core.autocrlf false

      - uses: actions/checkout@v5
        with:
          persist-credentials: false

      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"

      - name: Check that the tag is the version
        if: github.ref_type == 'tag'
        run: |
          version=$(sed -n 's/^version = "\(.*\)"$/\1/p' Cargo.toml)
          if [ "$GITHUB_REF_NAME" != "v$version" ]; then
            echo "Cargo.toml has $version; change it, or name the tag v$version." >&2
            exit 1
          fi

      - name: Install Rust
        run: |
          rust=$(sed -n 's/^rust-version = "\(.*\)"$/\1/p' Cargo.toml)
          rustup toolchain install "$rust" --profile minimal --target "$TARGET" --no-self-update
          rustup default "$rust"

      - name: Build the archive and the wheel
        run: python scripts/dist --target "$TARGET"

      - name: Try the archive
        run: .ci/try-archive dist/loxo-*-"$TARGET".*

      - name: Try the wheel
        run: .ci/try-wheel dist/loxo-*.whl --notebook

      - uses: actions/upload-artifact@v4
        with:
          name: loxo-${{ matrix.target }}
          path: dist/loxo-*
          if-no-files-found: error
          compression-level: 0

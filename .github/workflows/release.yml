# Builds the archives and the wheels for a tag, and attaches them to a draft of its release.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Linux on offer, since what is built needs at least its C library.
          - { system: ubuntu-22.04, products: x86_64-unknown-linux-gnu wheel x86_64-pc-windows-gnu }
          - { system: macos-15, products: aarch64-apple-darwin wheel }
          - { system: macos-15-intel, products: x86_64-apple-darwin wheel }
          - { system: windows-2022, products: wheel }
    runs-on: ${{ matrix.system }}
    defaults:
      run:
        shell: bash
    env:
      PYTHON: python
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install --yes gcc-mingw-w64-x86-64
          rustup target add x86_64-pc-windows-gnu
      - run: packaging/build ${{ matrix.products }}
      - name: Try the wheel
        run: |
          python -m pip install dist/*.whl
          puck run models/barbershop.gps
          python -c 'import puck; print(puck.run("models/barbershop.gps")["clock.absolute"])'
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: dist

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes dist/*
        env:
          GH_TOKEN: ${{ github.token }}

# Builds and tests the wheel and the program for each platform, and keeps them as artifacts.
name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: windows-2022, target: x86_64-pc-windows-msvc, extension: .exe }
          - { runner: macos-14, target: aarch64-apple-darwin }
    env:
      TARGET: ${{ matrix.target }}
      PROGRAM: ${{ github.workspace }}/target/${{ matrix.target }}/release/warpsearch${{ matrix.extension }}
      # So that Windows needs no Visual C++ runtime.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -Ctarget-feature=+crt-static
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install the tools
        run: |
          rustup toolchain install stable --profile minimal --no-self-update
          rustup default stable
          pip install maturin
      - name: Build for Linux, against glibc 2.17
        if: runner.os == 'Linux'
        run: |
          scripts/build-wheel --release --target "$TARGET" --out dist
          pip install cargo-zigbuild ziglang
          cargo zigbuild --release --locked --target "$TARGET.2.17" --package warpsearch --bin warpsearch --features cuda
      - name: Build for Windows or macOS
        if: runner.os != 'Linux'
        run: |
          maturin build --release --locked --compatibility pypi --target "$TARGET" --out dist
          cargo build --release --locked --target "$TARGET" --package warpsearch --bin warpsearch --features cuda
      - name: Test the library
        run: cargo test --locked --package=warpsearch{,-base,-runtime,-tables,-family,-qap,-quadratic,-factors,-shop} --lib --test library
      - name: Test the wheel against the program
        env:
          WARPSEARCH_PROGRAM: ${{ env.PROGRAM }}
        run: |
          pip install dist/*.whl pytest scipy dimod pandas networkx nbclient ipykernel
          scripts/compare-programs "$PROGRAM" warpsearch
          # The others need the simulator, or the modelling tools.
          pytest python/tests/test_{arrays,command,frames,models,problems,progress,replacements,results}.py
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.target }}
          path: dist/*.whl
          if-no-files-found: error
      - uses: actions/upload-artifact@v4
        with:
          name: program-${{ matrix.target }}
          path: ${{ env.PROGRAM }}
          if-no-files-found: error

  source:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: pipx run maturin sdist --out dist
      - name: Install from it
        run: |
          python3 -m venv fresh
          fresh/bin/pip install dist/*.tar.gz
          fresh/bin/warpsearch run instances/orders.csv
      - uses: actions/upload-artifact@v4
        with:
          name: source
          path: dist/*.tar.gz

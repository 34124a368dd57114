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
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Build the binary, and run it
        run: |
          cargo install --locked --path crates/gs-cli --root package
          package/bin/gsketch components docs/examples/links.txt -o labels.parquet
          cp LICENSE-* package/bin
          mkdir dist
          tar -czf "dist/gsketch-$RUNNER_OS-$RUNNER_ARCH.tar.gz" -C package/bin .
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --manifest-path crates/gs-py/Cargo.toml --out dist
          manylinux: "2_28"
      - name: Install the wheel, and run it
        run: |
          pip install dist/*.whl
          gsketch components docs/examples/links.txt -o labels.parquet
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: dist

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}

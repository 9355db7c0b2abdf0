# A tag vX.Y.Z becomes a release with a program, a checksum and a wheel for each platform, and the man page.
# The Action and cargo-binstall find the programs by these names.
name: Release

on:
  push:
    tags: ["v*.*.*"]

permissions: {}

jobs:
  build:
    runs-on: ${{ matrix.runner }}
    permissions:
      contents: read
    strategy:
      matrix:
        include:
          - {runner: ubuntu-24.04, target: x86_64-unknown-linux-musl, asset: gatecov-linux-x64}
          - {runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-musl, asset: gatecov-linux-arm64}
          - {runner: macos-latest, target: aarch64-apple-darwin, asset: gatecov-macos-arm64}
          - {runner: macos-latest, target: x86_64-apple-darwin, asset: gatecov-macos-x64}
          - {runner: windows-latest, target: x86_64-pc-windows-msvc, asset: gatecov-windows-x64.exe}
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install --yes musl-tools
      - name: Build
        shell: bash
        env:
          TARGET: ${{ matrix.target }}
          ASSET: ${{ matrix.asset }}
        run: |
          rustup target add "$TARGET"
          # A static program runs with any C library, so its wheel is tagged for both.
          tags=()
          if [ "$RUNNER_OS" = Linux ]; then tags=(--compatibility manylinux_2_17 musllinux_1_1); fi
          pipx run maturin==1.16.0 build --release --target "$TARGET" --out dist ${tags[@]+"${tags[@]}"}
          program=target/$TARGET/release/gatecov
          if [ "$RUNNER_OS" = Windows ]; then program=$program.exe; fi
          cp "$program" "dist/$ASSET"
      - uses: actions/upload-artifact@043fb46d1a93c77aae656e7c1c64a875d1fc6a0a # v7.0.1
        with:
          name: ${{ matrix.asset }}
          path: dist/
          if-no-files-found: error

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write # to make the release
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          path: dist
          merge-multiple: true
      - name: Publish
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          # By this the Action knows that a pinned commit has the release's source.
          bash -c '. action/common.sh && source_digest .' >dist/gatecov-source.sha256
          grep -q '^repository = ' Cargo.toml || echo "::warning::cargo-binstall needs 'repository' in Cargo.toml"
          cp packaging/wheel/data/share/man/man1/gatecov.1 dist
          cd dist || exit
          chmod +x gatecov-linux-x64
          test "$(./gatecov-linux-x64 --version)" = "gatecov ${GITHUB_REF_NAME#v}"
          python3 -m venv "$RUNNER_TEMP/trial"
          "$RUNNER_TEMP/trial/bin/pip" install --no-index --find-links . gatecov
          "$RUNNER_TEMP/trial/bin/gatecov" --version
          for asset in gatecov-{linux,macos,windows}-* ./*.whl; do sha256sum "${asset#./}" >"$asset.sha256"; done
          gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes gatecov-* gatecov.1

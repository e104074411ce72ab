# Builds the packages of a tag, and attaches them with their checksums to a draft release.
#
# This workflow has never been run. Its build and its check have been run by hand on Debian 12 on x86-64.
# No package for ARM has been built or run anywhere, and the release step has not been tried.
name: release
on:
  push:
    tags: ["v*"]
permissions:
  contents: read
jobs:
  build:
    strategy:
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v6
      - run: sudo apt-get update -qq && sudo apt-get install -y -qq --no-install-recommends lintian
      # Temurin is built against glibc 2.17, so the packages need no newer one, whatever the runner has.
      - uses: actions/setup-java@v5
        with: {distribution: temurin, java-version: "25", cache: maven}
      - run: mvn -B -ntp verify -Pstandalone
      - run: test -f "cli/target/sortie-${GITHUB_REF_NAME#v}.tar.gz"
      - run: cli/src/test/deploy/standalone
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.runner }}
          path: |
            cli/target/sortie-*.tar.gz
            cli/target/sortie_*.deb
  release:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with: {pattern: "*", path: built}
      # Each builder makes the package that needs a JRE, and one of those is kept.
      - run: cp built/ubuntu-24.04-arm/* . && cp built/ubuntu-24.04/* . && sha256sum sortie* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --repo "$GITHUB_REPOSITORY" --title "$GITHUB_REF_NAME" sortie* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}

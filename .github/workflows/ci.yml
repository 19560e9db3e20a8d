# Tests with the real @std and dnt from JSR. A tag such as v0.1.0 also publishes both packages.
name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # Debian, for its Django, WordPress and Chromium packages.
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: git config --global --add safe.directory '*'
      - run: apt-get update && apt-get install -y unzip
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - run: deno install
      - run: deno task check
      - run: deno task test
      - run: deno task size
      - run: deno task test:live
      - run: deno task test:package
      - run: deno task build:dnt
      - run: tests/tools/node_modules/.bin/attw --pack npm --profile node16

  # The live suites again, on the newest Django, REST framework and WordPress.
  newest-servers:
    runs-on: ubuntu-latest
    container: node:20-trixie
    env:
      PYTHON: /opt/django/bin/python
      WORDPRESS_TREE: /opt/wordpress
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - run: apt-get update && apt-get install -y unzip python3-venv
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - run: python3 -m venv /opt/django && /opt/django/bin/pip install -r tests/servers/requirements.txt
      - run: curl -fsSL https://wordpress.org/latest.tar.gz | tar -xz -C /opt
      - run: deno task test:live

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          registry-url: https://registry.npmjs.org
      - name: Check that the tag is the version
        run: test "$GITHUB_REF_NAME" = "v$(jq -r .version deno.json)"
      - run: deno install
      - run: deno task build:dnt
      - run: deno publish
      - run: npm publish ./npm
        env:
          NODE_AUTH_TOKEN: ${{ secrets.NPM_TOKEN }}

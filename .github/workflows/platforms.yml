# Other systems and versions than the book is built with. A failure here does not stop Pages.
name: Platforms
on: [push, pull_request]
permissions:
  contents: read
env:
  LIBRARY_TESTS: >-
    kselective tests/samplers tests/substrates tests/simulation tests/theory tests/scaling
    tests/reading tests/book tests/cli tests/project/test_writing.py
  MPLBACKEND: Agg # Windows and macOS would otherwise start a window system for each figure.
jobs:
  # The library's tests and one notebook, on the newest Python and on other systems.
  platforms:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, python: "3.15" }
          - { os: macos-latest, python: "3.13" }
          - { os: windows-latest, python: "3.12" }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: pip install -c requirements.txt -e ".[cluster,notebooks]" networkx pytest pytest-xdist
      - run: pytest -n 2 --dist loadgroup -ra ${{ env.LIBRARY_TESTS }}
      - run: papermill notebooks/fig1_model.ipynb out.ipynb -p preset quick

  # The same, with each dependency at the oldest version that pyproject.toml allows.
  lower-bounds:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: pip install uv
      - run: uv pip install --system --resolution lowest-direct -e ".[cluster,notebooks]"
      - run: uv pip install --system networkx pytest pytest-xdist
      - run: pytest -n 2 --dist loadgroup -ra ${{ env.LIBRARY_TESTS }}
      - run: papermill notebooks/fig1_model.ipynb out.ipynb -p preset quick

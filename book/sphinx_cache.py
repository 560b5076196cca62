"""With ``execute_notebooks: cache``, execute only the notebooks whose outputs may have changed.

This takes the place of myst-nb's cache, which runs one notebook at a time, and knows only a
notebook's own code. The executed notebooks are kept in ``_build/pages/``, each with its key.
"""

import contextlib
import graphlib
import hashlib
import importlib.metadata
import json
import os
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import matplotlib
import nbformat
import runner
from nbformat import NotebookNode
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError

from kselective.writing import replacing

# The variables that reach a page's outputs: the library's own, and matplotlib's.
VARIABLES = ("KSELECTIVE_CONDMAT", "KSELECTIVE_STORE", "MATPLOTLIBRC", "MPLBACKEND", "MPLCONFIGDIR")
# What a page writes. It runs again if the file is no longer as it left it.
WRITES = {"scorecard": "data/scorecard.csv"}
LEFT_OUT = ("kselective/legacy", *WRITES.values())  # No current page uses the first.


class PageError(SphinxError):
    category = "The notebooks could not be executed"


def shared_files(paths: Sequence[Path], root: Path) -> list[Path]:
    """The files that any page may read: the library, the data, and all beside the notebooks."""
    folders = {root / "kselective", root / "data", *(path.parent for path in paths)}
    files = {file for folder in folders for file in _files_in(folder)} - set(paths)
    files |= {Path(runner.__file__), Path(matplotlib.matplotlib_fname())}
    left_out = [root / name for name in LEFT_OUT]
    return sorted(file for file in files if not any(map(file.is_relative_to, left_out)))


def _files_in(folder: Path) -> Iterator[Path]:
    for path in folder.glob("[!.]*"):
        if path.is_file():
            yield path
        elif path.name not in ("__pycache__", "_build"):
            yield from _files_in(path)


def shared_key(paths: Sequence[Path], root: Path) -> str:
    """A hash of all that any page may depend on: files, packages and environment."""
    files = {str(file): _digest(file) for file in shared_files(paths, root)}
    variables = {name: os.environ.get(name) for name in VARIABLES}
    return _hash([files, sys.version, _packages(root), variables])


def _packages(root: Path) -> list[str]:
    """The installed packages, as if all of requirements.txt were there.

    Another target of the Makefile then changes nothing by installing its own tools.
    """
    versions = {}
    pins = root / "requirements.txt"
    text = pins.read_text(encoding="utf-8") if pins.exists() else ""
    for pin in map(Requirement, re.findall(r"(?m)^\w[^#\n]*", text)):
        if pin.marker is None or pin.marker.evaluate():
            versions[canonicalize_name(pin.name)] = str(pin.specifier)
    for found in reversed(list(importlib.metadata.distributions())):  # The first is imported.
        if found.name not in (None, "pip", "setuptools"):  # These come with the environment.
            versions[canonicalize_name(found.name)] = f"=={found.version}"
    return sorted(name + version for name, version in versions.items())


def page_keys(paths: Sequence[Path], root: Path) -> dict[Path, str]:
    """For each notebook, a hash of its code, the shared key and the keys of the pages it reads."""
    needs = {path: runner.pages_read_by(path) for path in paths}
    for path, pages in needs.items():
        for page in pages:
            if page not in needs:
                raise PageError(f"{path.name} reads {page.name}, which is not in the book.")
    try:
        order = list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        circle = ", ".join(path.name for path in error.args[1])
        raise PageError(f"These pages read each other in a circle: {circle}.") from None
    shared = shared_key(paths, root)
    code = {path.name: _code(nbformat.read(path, as_version=4)) for path in paths}
    keys: dict[Path, str] = {}
    for path in order:
        own = code if runner.may_read_any_page(path) else code[path.name]
        keys[path] = _hash([own, shared, [keys[page] for page in needs[path]]])
    return keys


def refresh(paths: Sequence[Path], root: Path, folder: Path, timeout: int | None = None) -> None:
    """Bring the executed copies in ``folder`` up to date. A page that fails is left with none."""
    before = _times(paths, root)
    keys = page_keys(paths, root)

    def key(path: Path) -> str:
        written = _digest(root / WRITES[path.stem]) if path.stem in WRITES else None
        return _hash([keys[path], written])

    def save(path: Path, notebook: NotebookNode) -> None:
        changed = {str(file) for file, *_ in before ^ _times(paths, root)}
        notebook.metadata["key"] = None if changed else key(path)
        if changed:
            print(f"{min(changed)} changed during the build, so {path.name} will run again")
        with replacing(folder / path.name) as partial:
            nbformat.write(notebook, partial)

    fresh = [path.name for path in paths if _saved_key(folder / path.name) == key(path)]
    stale = [path for path in paths if path.name not in fresh]
    print(f"Executing {len(stale)} of {len(paths)} notebooks", flush=True)
    folder.mkdir(parents=True, exist_ok=True)
    for copy in folder.glob("*.ipynb"):
        if copy.name not in fresh:
            copy.unlink()
    failures = runner.execute_all(stale, save, folder, timeout)
    if failures:
        raise PageError(runner.report(failures))


def _times(paths: Sequence[Path], root: Path) -> set[tuple[Path, int, int]]:
    """When each input was last written. Unlike a hash, this shows an edit that was taken back."""
    times = set()
    for file in [*shared_files(paths, root), *paths]:
        with contextlib.suppress(FileNotFoundError):
            status = file.stat()
            times.add((file, status.st_mtime_ns, status.st_ctime_ns))
    return times


def _code(notebook: NotebookNode) -> list[tuple[str, list[str]]]:
    """The code cells with their tags, which can skip a cell or allow it to fail."""
    return [(cell.source, cell.metadata.get("tags", [])) for cell in runner.code_cells(notebook)]


def _digest(file: Path) -> str | None:
    try:
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except (FileNotFoundError, PermissionError):
        return None


def _hash(parts: list) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _saved_key(path: Path) -> str | None:
    try:
        return json.loads(path.read_bytes())["metadata"].get("key")
    except (FileNotFoundError, ValueError):  # It never ran, or is damaged.
        return None


def _folder(app: Sphinx) -> Path:
    return Path(app.outdir).parent / "pages"


def take_over(app: Sphinx, config: Config) -> None:
    if config.nb_execution_mode == "cache":
        config.nb_execution_mode = "off"
        app.connect("env-get-outdated", execute_pages)
        app.connect("source-read", insert_outputs, priority=100)  # Before any other hook reads.


def execute_pages(app: Sphinx, env: BuildEnvironment, *_: object) -> list[str]:
    """Refresh the cache, and have Sphinx read every notebook again."""
    sources = {name: Path(env.doc2path(name)) for name in sorted(env.found_docs)}
    notebooks = {name: path for name, path in sources.items() if path.suffix == ".ipynb"}
    timeout = app.config.nb_execution_timeout
    refresh(list(notebooks.values()), Path(app.srcdir), _folder(app), timeout)
    return list(notebooks)


def insert_outputs(app: Sphinx, name: str, source: list[str]) -> None:
    """Give Sphinx the notebook's present prose, with the outputs of its executed copy."""
    path = Path(app.env.doc2path(name))
    if path.suffix != ".ipynb":
        return
    notebook = nbformat.reads(source[0], as_version=4)
    executed = nbformat.read(_folder(app) / path.name, as_version=4)
    if _code(notebook) != _code(executed):
        raise PageError(f"The code of {path.name} changed during the build. Build again.")
    notebook.metadata["language_info"] = executed.metadata["language_info"]
    for cell, twin in zip(runner.code_cells(notebook), runner.code_cells(executed), strict=True):
        cell.outputs = twin.outputs
        cell.execution_count = twin.execution_count
    source[0] = nbformat.writes(notebook)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", take_over)
    return {"parallel_read_safe": True}

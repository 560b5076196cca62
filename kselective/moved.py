"""Short and former import paths. Each gives the very same module as its full path."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_FOLDERS = {
    "substrates": "network polymer",
    "simulation": "store workers",
    "scaling": "valley",
    "reading": "datasets",
    "book": "notebook parameters plots report verdicts "
    "studies studies.base studies.cubic studies.display studies.er studies.sweeps",
}
PATHS = {
    f"kselective.{name}": f"kselective.{folder}.{name}"
    for folder, names in _FOLDERS.items()
    for name in names.split()
}


class _Redirect:
    """A finder and loader for Python's import system."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in PATHS else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(PATHS[module.__name__])


sys.meta_path.insert(0, _Redirect())  # type: ignore[arg-type]

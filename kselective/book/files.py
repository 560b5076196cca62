"""Where the book's files are: in the clone, or inside the package once that is installed."""

from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parents[1]
IN_CLONE = not (_PACKAGE / "data").is_dir()
_ROOT = _PACKAGE.parent if IN_CLONE else _PACKAGE

DATA = _ROOT / "data"
"""The presets, the paper's numbers and the stored realizations."""
NOTEBOOKS = _ROOT / "notebooks"
_CACHES = _ROOT / ".cache" if IN_CLONE else platformdirs.user_cache_path("kselective")
CACHE = _CACHES / "realizations"
"""Where a notebook keeps new realizations, unless it is told another place."""

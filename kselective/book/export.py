"""Save the figures that a notebook shows: each as a PDF, and its numbers as CSV."""

import os
import re
from pathlib import Path

from matplotlib.figure import Figure

from ..writing import check_writable, replacing
from .plotted import numbers

_folder: Path | None = None
_described: dict[str, list[str]] = {}  # The alt texts of the figures that want each file name.


def send_to(folder: object) -> None:
    """Make the folder for the figures that follow, and check it. None turns the saving off."""
    global _folder
    _folder = None
    _described.clear()
    if folder is None:
        return
    if not isinstance(folder, str | os.PathLike):
        raise TypeError(f"export must be the name of a folder, not {folder!r}")
    path = Path(folder).expanduser().resolve()
    if path.is_file():
        raise ValueError(f"export must be a folder, but {path} is a file")
    try:
        path.mkdir(parents=True, exist_ok=True)
        check_writable(path)
    except OSError as error:
        raise ValueError(f"export cannot write to the folder {path}: {error.strerror}") from None
    _folder = path


def save(fig: Figure, name: str, alt: str) -> None:
    """Write "Fig. 4.1" to ``fig_4_1.pdf`` and ``fig_4_1.csv``, if there is a folder."""
    if _folder is None:
        return
    stem = "_".join(re.findall(r"\w+", name.lower())) or "figure"
    # A figure that is drawn again replaces its files. Another of the same name gets a number.
    namesakes = _described.setdefault(stem, [])
    if alt not in namesakes:
        namesakes.append(alt)
    if alt != namesakes[0]:
        stem += f"-{namesakes.index(alt) + 1}"
    with replacing(_folder / f"{stem}.pdf") as partial:
        fig.savefig(partial, format="pdf", metadata={"Title": name, "CreationDate": None})
    # A spreadsheet would run text such as "=1+1" as a formula. An apostrophe keeps it text.
    table = numbers(fig).replace(r"^([=+\-@\t\r])", r"'\1", regex=True)
    with replacing(_folder / f"{stem}.csv") as partial:
        table.to_csv(partial, index=False)

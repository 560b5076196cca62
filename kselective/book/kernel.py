"""All that depends on how a notebook is being run: by papermill, or by someone at the keyboard."""

import io
import re
import sys
from collections.abc import Callable
from typing import Any

from IPython import get_ipython


class Stop(Exception):
    """The notebook has nothing more to show for its parameters."""


def tell(text: str) -> None:
    """Say something on the page, and in the terminal, where papermill shows no cell's output."""
    plain = "\n" + re.sub(r"[$`]", "", text)
    if sys.__stderr__ is not None:  # A program with no console has none.
        print(plain, file=sys.__stderr__, flush=True)
    try:
        sys.stderr.fileno()  # A kernel has one if it copies the line above to the page by itself.
    except io.UnsupportedOperation:  # On Windows it does not.
        print(plain, file=sys.stderr, flush=True)


def stop_quietly_on(exceptions: tuple[type[Exception], ...], say: Callable[[str], None]) -> None:
    """Show these exceptions as a sentence, with no traceback.

    At the keyboard the cell fails, so Jupyter drops the cells queued behind it and is ready for the
    next. A batch run would count that as an error, so there we skip the remaining cells instead.
    """
    shell: Any = get_ipython()
    if shell is None:
        return

    def explain(shell: Any, kind: type, error: Exception, *args: Any, **kwargs: Any) -> None:
        say(str(error))
        request = getattr(shell, "parent_header", {}).get("content", {})
        if request.get("allow_stdin") is False:  # Nobody is there to type.
            shell.events.register("post_run_cell", forgive)
            skip_cells("Skipped.")

    def forgive(result: Any) -> None:
        result.error_in_exec = None
        shell.events.unregister("post_run_cell", forgive)

    shell.set_custom_exc(exceptions, explain)


def skip_cells(note: str, until: str | None = None) -> None:
    """Print a note in the place of each coming cell, up to one that starts with ``until``."""
    shell: Any = get_ipython()

    def skip(lines: list[str]) -> list[str]:
        source = "".join(lines)
        afresh = "preset" in _assigned(source)  # The parameters cell.
        if not afresh and not (until and source.startswith(until)):
            return [f"print({note!r})"]
        shell.input_transformers_post.remove(skip)
        return lines

    if shell is not None:
        shell.input_transformers_post.append(skip)


def strays(namespace: dict[str, Any]) -> list[str]:
    """The names that papermill has set although the notebook itself had not. It only warns."""
    *before, last = namespace.get("In", [])[:-1] or [""]
    own = _assigned("\n".join(before))
    injected = bool(own) and last.startswith("# Parameters\n")  # papermill's heading.
    own += ["PAPERMILL_INPUT_PATH", "PAPERMILL_OUTPUT_PATH"]  # From --inject-paths.
    return [name for name in _assigned(last) if name not in own] if injected else []


def guess_names(namespace: dict[str, Any]) -> list[str]:
    """The parameters of a notebook that does not name them, from its parameters cell."""
    for cell in reversed(namespace.get("In", [])):
        if "preset" in _assigned(cell) and not cell.startswith("# Parameters\n"):
            return _assigned(cell)
    plain = str | int | float | list | tuple | None  # nbval keeps no history.
    return [k for k, v in namespace.items() if isinstance(v, plain) and k[0] != "_" and k != "In"]


def _assigned(source: str) -> list[str]:
    return re.findall(r"(?m)^(\w+) *=(?!=)", source)

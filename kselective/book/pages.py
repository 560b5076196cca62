"""Run the analysis on a figure's page from elsewhere, so that the page is its only copy."""

import ast
import json
from typing import Any

from .files import NOTEBOOKS


class Page:
    """A notebook's imports and its cells tagged ``analysis``, less the lines that only display.

    ``variables`` stand for what the other cells set. An assignment to a name that ``owner`` has
    as an attribute takes that attribute's value instead.
    """

    def __init__(self, name: str, owner: object, **variables: Any) -> None:
        self.path, self.owner, self.variables = NOTEBOOKS / f"{name}.ipynb", owner, variables
        self.steps: list[ast.stmt] = []
        for cell in json.loads(self.path.read_bytes())["cells"]:
            source, tags = "".join(cell["source"]), cell["metadata"].get("tags", ())
            if "analysis" in tags:
                self.steps += [s for s in ast.parse(source).body if not isinstance(s, ast.Expr)]
            elif "setup" in tags:
                imports = ast.Import, ast.ImportFrom
                self.steps += [s for s in ast.parse(source).body if isinstance(s, imports)]

    def get(self, name: str) -> Any:
        """Return a variable, after running the page as far as its assignment."""
        steps = (node for step in self.steps for node in ast.walk(step))
        if name not in self.variables and name not in (getattr(node, "id", "") for node in steps):
            raise AttributeError(f"the analysis in {self.path.name} has no variable {name!r}")
        while name not in self.variables:
            match self.steps[0]:
                case ast.Assign(targets=[ast.Name(id=target)]) if target in dir(self.owner):
                    self.variables[target] = getattr(self.owner, target)
                case step:
                    exec(compile(ast.Module([step], []), self.path.name, "exec"), self.variables)
            del self.steps[0]
        return self.variables[name]

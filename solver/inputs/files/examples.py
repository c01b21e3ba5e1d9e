"""The bundled example scenarios."""

from pathlib import Path

from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import quoted
from solver.inputs.tables.names import did_you_mean

_PACKAGE = Path(__file__).resolve().parents[2]
_IN_WHEEL = _PACKAGE / "_app" / "data"
_FOLDER = _IN_WHEEL if _IN_WHEEL.is_dir() else _PACKAGE.parent / "data"


def example_names() -> list[str]:
    return sorted(path.parent.name for path in _FOLDER.glob("*/retailers.csv"))


def example_path(name: str) -> Path:
    names = example_names()
    if name not in names:
        remedy = did_you_mean(name, names, f"The examples are: {', '.join(names)}.")
        raise InputError(Problem(f"There is no file, folder or example called {quoted(name)}.", remedy))
    return _FOLDER / name


def example_note(name: str) -> str:
    """The example's note in Markdown, without its heading. The first paragraph is a one-line summary."""
    path = example_path(name) / "README.md"
    text = path.read_text(encoding="utf-8").strip() if path.exists() else ""
    return text.partition("\n")[2].strip() if text.startswith("#") else text

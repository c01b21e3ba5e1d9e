"""The arguments that several commands share, and how their text is read."""

import math
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from solver.cli.output import report
from solver.inputs.schema.problems import InputError, Problem

if TYPE_CHECKING:
    from solver.scenario.scenario import Scenario

Source = Annotated[
    str,
    Argument(metavar="SCENARIO", help="A folder, zip, workbook, .dat or .prp file, or an example's name."),
]
PlanPath = Annotated[
    Path,
    Argument(metavar="PLAN", help="A plan's folder, zip or workbook, or an export for its preferred plan."),
]
TableFiles = Annotated[
    list[str] | None, Option("--table", metavar="NAME=FILE", help="Read this table from a file. Repeatable.")
]
SettingValues = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="Override a setting. Repeatable.")
]
FrontOut = Annotated[Path | None, Option(metavar="DIR", help="Export the front and its plans here.")]
ScenarioOut = Annotated[Path, Option(metavar="PATH", help="A folder, or a file ending in .zip or .xlsx.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace a scenario that is already at --out.")]

Objectives = Annotated[str, Option(metavar="A,B", help="One to three measures.", show_default=False)]
Points = Annotated[int, Option(metavar="N", help="The most plans on the front.")]
TimeLimit = Annotated[float, Option(metavar="SECONDS", help="Wall time for the whole command.")]
MethodName = Annotated[
    str, Option(metavar="NAME", help="auto, exact, search, a published method or a baseline.")
]
Seed = Annotated[int, Option(metavar="N", help="The seed for random choices.")]
Iterations = Annotated[
    int | None,
    Option(metavar="N", help="A fixed amount of work in place of the time limit, for repeatable runs."),
]
MinServed = Annotated[
    str,
    Option(
        metavar="SHARE",
        help="The least of the demand that a plan serves, such as 95%. By default, about as much as the most "
        "profitable plan.",
        show_default=False,
    ),
]

Weights = Annotated[
    str, Option(metavar="W,W", help="One per objective, to pick the preferred plan.", show_default=False)
]
Limits = Annotated[
    list[str] | None,
    Option("--limit", metavar="MEASURE=WORST", help="Prefer only a plan at least this good. Repeatable."),
]
Compromise = Annotated[bool, Option("--compromise", help="Prefer the plan nearest to the ideal.")]
Steps = Annotated[bool, Option("--steps", help="Say what each step along the front costs.")]


def open_scenario(
    source: str, tables: list[str] | None = None, settings: list[str] | None = None
) -> "Scenario":
    """Read a scenario, and print its warnings and notes."""
    from solver.scenario.load import load_scenario

    scenario = load_scenario(source, table_files(tables), settings=pairs("--set", settings))
    report(scenario.remarks)
    return scenario


def table_files(texts: list[str] | None) -> dict[str, Path]:
    return {name: Path(file).expanduser() for name, file in pairs("--table", texts).items()}


def words(text: str) -> tuple[str, ...]:
    return tuple(text.replace(",", " ").split())


def numbers(flag: str, text: str) -> list[float]:
    return [number(flag, word) for word in words(text)]


def number(flag: str, text: str) -> float:
    try:
        value = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(Problem(f"{flag}: '{text}' is not a number.", "Write it like 1200 or 0.5."))
    return value


def day(flag: str, text: str) -> date | None:
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        raise InputError(Problem(f"{flag}: '{text}' is not a date.", "Write it like 2027-01-04.")) from None


def share(flag: str, text: str) -> float | None:
    return number(flag, text) if text else None


def pairs(flag: str, texts: Iterable[str] | None) -> dict[str, str]:
    found = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            remedy = "Write a name, then =, then a value."
            raise InputError(Problem(f"{flag}: '{text}' cannot be read.", remedy))
        found[name] = value
    return found

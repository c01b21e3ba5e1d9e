"""A front as a folder of files, and its table of measures read back."""

import math
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pandas as pd

from solver.inputs.files.saving import Contents, save_files
from solver.inputs.files.spreadsheets import csv_bytes, read_text_table
from solver.inputs.schema import limits
from solver.inputs.schema.problems import InputError, Problem
from solver.plans.files.export import DECIMALS, plan_files, plan_folder_contents
from solver.plans.files.plan_sheet import NumberSheet
from solver.plans.front import choose
from solver.plans.front.front import Front
from solver.plans.measures import DATED, EXPECTED, MEASURES, WEEKLY
from solver.scenario.scenario import Scenario

_THREADS = 2  # each holds one plan's tables, so more would cost a large business much memory


def front_table(front: Front, preferred: int | None) -> pd.DataFrame:
    """A row per plan, numbered from 1. `preferred` is an index into the front."""
    weekly = [name for name in WEEKLY if any(name in plan.measures for plan in front)]
    rows = [{**plan.measures, "gap": plan.gap} for plan in front]
    table = pd.DataFrame(rows, columns=[*DATED, "gap", *weekly])
    table = table.astype(float).round(DECIMALS)
    table.insert(0, "plan", range(1, len(front) + 1))
    table = table.assign(preferred=["yes" if index == preferred else "no" for index in range(len(front))])
    last = [*EXPECTED, *weekly]
    return table[[*(name for name in table if name not in last), *last]]


def export_front(
    scenario: Scenario,
    front: Front,
    folder: str | Path,
    weights: choose.Weights = None,
    *,
    chosen: int | None = None,
) -> None:
    """Write front.csv and plans/<plan>/. The preferred plan is `chosen`, or else the weights' choice.

    The files of an earlier export to this folder are replaced or removed. No other file is touched. If the
    export cannot be completed, the folder stays as it was.
    """
    if chosen is None and len(front):
        chosen = choose.preferred(front, weights)
    write_front(scenario, front, Path(folder), chosen, {})


def write_front(
    scenario: Scenario,
    front: Front,
    folder: Path,
    chosen: int | None,
    beside: Mapping[str, bytes | None],
    save: Callable[[Contents], None] = save_files,
) -> None:
    """As `export_front`, with more files `beside` front.csv that belong to the same export."""
    stale = [folder / "plans" / str(number) for number in set(_exported(folder)) if number > len(front)]

    def contents(plans: Iterable[dict[str, bytes]]) -> Contents:
        yield folder / "front.csv", csv_bytes(front_table(front, chosen))
        yield from ((folder / name, content) for name, content in beside.items())
        for number, files in enumerate(plans, 1):
            yield from plan_folder_contents(files, folder / "plans" / str(number))
        for plan in stale:
            yield from plan_folder_contents({}, plan)

    pool = ThreadPoolExecutor(_THREADS)
    try:
        save(contents(pool.map(lambda solution: plan_files(scenario, solution.plan), front)))
    finally:
        pool.shutdown(cancel_futures=True)
    for plan in stale:
        with suppress(OSError):  # it stays if it holds files of the user's own
            plan.rmdir()


def read_front(path: str | Path) -> pd.DataFrame:
    """The measures in a front.csv, or in that of a folder, indexed by plan. A blank is nan."""
    file = Path(path, "front.csv") if Path(path).is_dir() else Path(path)
    try:
        limits.refuse_files([file.stat().st_size])
        sheet = NumberSheet("front", read_text_table(file.read_bytes(), file.name), ["plan", *MEASURES])
    except OSError as error:
        remedy = "Give a front.csv, or the folder that a front was exported to."
        raise InputError(Problem(f"It cannot be read: {error.strerror}.", remedy, str(file))) from None
    sheet.cells.name = str(file)
    measures = {name: sheet.amounts(name, blank=math.nan) for name in MEASURES if sheet.has(name)}
    if not measures:
        sheet.cells.remark("It has no column of measures.", f"A front has some of: {', '.join(MEASURES)}.")
    numbers = sheet.wholes("plan", least=1) if sheet.has("plan") else range(1, len(sheet.cells) + 1)
    if sheet.cells.problems:
        raise InputError(sheet.cells.problems)
    return pd.DataFrame(measures, pd.Index(numbers, name="plan"))


def _exported(folder: Path) -> list[int]:
    try:
        return read_front(folder).index.tolist()
    except InputError:
        return []

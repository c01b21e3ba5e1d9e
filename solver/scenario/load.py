"""Read a scenario from a folder, a zip, a workbook, a benchmark instance or a bundled example."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from solver.inputs.files.archives import is_table_file
from solver.inputs.files.examples import example_path
from solver.inputs.files.gathering import Sheet, gather, refused_tables
from solver.inputs.files.sources import OPENING_SETTINGS, read_sheets
from solver.inputs.reading.tidy import Tidy, tidy_tables
from solver.inputs.schema import limits
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.extras import SALES_TABLES
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import quoted
from solver.inputs.tables.names import did_you_mean
from solver.scenario.build import build_from_tidy
from solver.scenario.scenario import Scenario


def load_scenario(
    source: str | Path,
    tables: Mapping[str, Path] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Scenario:
    """Read and check a scenario, or raise an InputError that lists every problem.

    `source` is a path or the name of an example. `tables` gives files to read in place of its tables, and
    `settings` gives values to use in place of its settings.
    """
    return build_from_tidy(read_tidy(source, tables, settings))


def read_tidy(
    source: str | Path,
    tables: Mapping[str, Path] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Tidy:
    opening = {name: str(value) for name, value in (settings or {}).items() if name in OPENING_SETTINGS}
    path = Path(source) if _exists(source) else example_path(str(source))
    sheets, unreadable = read_sheets(_read_bytes(path), opening)
    for table, file in (tables or {}).items():
        sheets = [sheet for sheet in sheets if sheet.table != table]
        unreadable = [problem for problem in unreadable if Path(problem.table or "").stem != table]
        sheets += _read_as(table, Path(file), opening)
    if unreadable and not sheets:
        raise InputError(unreadable)
    found, problems = gather(sheets)
    return _tidy(found, unreadable + problems, settings or {})


def _tidy(tables: Mapping[str, pd.DataFrame], problems: list[Problem], settings: Mapping[str, Any]) -> Tidy:
    tidy = tidy_tables(tables, settings)
    tidy.general += problems
    # A table whose file cannot be read is not also missing.
    for table in refused_tables(problems):
        if table not in tables:
            tidy.tables[table].problems = []
            tidy.ids = tidy.ids if table != "retailers" else None  # they were taken from the sales
    return tidy


def _exists(source: str | Path) -> bool:
    try:
        return bool(str(source)) and Path(source).exists()
    except (OSError, ValueError):
        return False


def _read_bytes(path: Path) -> dict[str, bytes]:
    try:
        files = [path]
        if path.is_dir():
            files = sorted(file for file in path.iterdir() if is_table_file(file.name) and file.is_file())
            if not files:
                raise InputError(
                    Problem("There are no tables in this folder.", "Add CSV files or a workbook.")
                )
        limits.refuse_files([file.stat().st_size for file in files], limits.HISTORY_MB)
        return {file.name: file.read_bytes() for file in files}
    except InputError as error:
        raise InputError(replace(problem, table=str(path)) for problem in error.problems) from None
    except OSError as error:
        message = f"It cannot be read: {error.strerror}."
        raise InputError(Problem(message, "Check the path.", str(error.filename or path))) from None


def _read_as(table: str, path: Path, opening: Mapping[str, str]) -> list[Sheet]:
    if table not in TABLES:
        remedy = did_you_mean(table, TABLES, f"The tables are: {', '.join(TABLES)}.")
        raise InputError(Problem(f"There is no table {quoted(table)}.", remedy))
    sheets, problems = read_sheets(_read_bytes(path), opening)
    if problems:
        raise InputError(problems)
    holds = {sheet.table for sheet in sheets}
    alike = len(holds) == 1 and {*holds, table} <= {*SALES_TABLES}
    fitting = sheets if len(sheets) == 1 or alike else [sheet for sheet in sheets if sheet.table == table]
    if not fitting:
        raise InputError(Problem(f"No sheet in it holds the {table} table.", f"Name one {table}.", str(path)))
    return [sheet.taken_as(table) for sheet in fitting]

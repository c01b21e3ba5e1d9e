"""From the sheets that were found to one frame for each table."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from solver.inputs.files.recognise import is_named_exactly
from solver.inputs.reading.columns.known_ids import KnownIds
from solver.inputs.reading.layouts.split_tables import TablePart, continues, join_parts
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.problems import Choice, InputError, Problem
from solver.inputs.tables.cells import Cells, listed, offered
from solver.inputs.tables.names import match_table


@dataclass
class Sheet:
    """One table as the user wrote it."""

    source: str  # the file, and the sheet of a workbook
    name: str
    frame: pd.DataFrame
    table: str | None  # what it is taken to be
    remarks: list[Problem] = field(default_factory=list)
    refusal: InputError | None = None  # why it is too large to be the demand; only its start was read
    about_file: list[Problem] = field(default_factory=list)  # to be said even if the sheet is not used
    doubtful_days: int = 0  # of a demand that could as well be past sales

    def taken_as(self, table: str | None) -> "Sheet":
        return replace(self, table=table, doubtful_days=0)


def _part(sheet: Sheet) -> TablePart:
    return TablePart.of(sheet.table or "", sheet.name, sheet.frame)


def settle_dated_sales(sheets: Sequence[Sheet], answer: str) -> None:
    """Where the setting does not say whether sales are past or to come, another sheet may."""
    sure = {sheet.table for sheet in sheets if not sheet.doubtful_days}
    answer = answer or ("history" if "demand" in sure else "")
    for sheet in sheets:
        if sheet.doubtful_days and answer:
            sheet.table, sheet.doubtful_days = answer, 0


def dated_sales_question(sheet: Sheet) -> Problem:
    message = f"It has sales on {sheet.doubtful_days} days. Are they past sales, or the demand to plan for?"
    choice = Choice.of(
        "dated_sales", "history", history="Past sales, to forecast from", demand="The demand to plan for"
    )
    return offered(message, choice, "error", sheet.source)


def settle_rivals(sheets: Sequence[Sheet]) -> None:
    """A sheet with a table's very name wins it from the others, unless they go on where it ends."""
    claimed = {
        sheet.table: sheet for sheet in sheets if sheet.table and is_named_exactly(sheet.name, sheet.table)
    }
    for sheet in sheets:
        table = sheet.table or ""
        if table not in claimed or is_named_exactly(sheet.name, table):
            continue
        if table not in ("demand", "distances") or not continues(_part(claimed[table]), _part(sheet)):
            only_shop = table == "plant" and all(other.table != "retailers" for other in sheets)
            sheet.table = "retailers" if only_shop else None
        elif table == "demand":
            claimed[table] = replace(sheet, name=claimed[table].name)


def gather(sheets: Sequence[Sheet]) -> tuple[dict[str, pd.DataFrame], list[Problem]]:
    """The sheets' tables by name, and what there is to say about the sheets."""
    problems = [problem for sheet in sheets for problem in sheet.about_file]
    problems += [dated_sales_question(sheet) for sheet in sheets if sheet.doubtful_days]
    by_table: dict[str, list[Sheet]] = {}
    for sheet in sheets:
        if sheet.table is None:
            remedy = f"If it should be used, name it after its table: {', '.join(TABLES)}."
            problems.append(
                Problem("This is not used as any table.", remedy, sheet.source, severity="warning")
            )
        else:
            by_table.setdefault(sheet.table, []).append(sheet)
    frames = {table: group[0].frame for table, group in by_table.items()}
    for table, group in by_table.items():
        for sheet in group:
            place = table if len(group) == 1 else sheet.source
            problems += [replace(remark, table=place) for remark in sheet.remarks]
        if len(group) == 1:
            continue
        joined = join_parts(list(map(_part, group)), _known(by_table))
        if joined is None:
            message = f"Both {group[0].source} and {group[1].source} hold this table."
            problems.append(Problem(message, "Leave one out, or join them.", table))
        else:
            frames[table] = joined
            message = f"Joined, with their rows numbered on: {listed([sheet.source for sheet in group])}."
            problems.append(Problem(message, table=table, severity="note"))
    return frames, problems


def _known(by_table: dict[str, list[Sheet]]) -> KnownIds:
    tables = {name: Cells(name, {}, np.empty(0, np.int64)) for name in ("plant", "retailers", "products")}
    return KnownIds.of(
        tables | {name: _part(by_table[name][0]).cells for name in tables.keys() & by_table.keys()}
    )


def refused_tables(problems: Sequence[Problem]) -> set[str]:
    """The tables that files which cannot be read are named after. Any other may have been the sales."""
    files = {p.table for p in problems if p.severity == "error" and p.table and not p.choice}
    named = {match_table(PurePosixPath(file).name.partition(".")[0]) for file in files}
    return {table if table and table != "history" else "demand" for table in named}

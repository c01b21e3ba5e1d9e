"""From the bytes of files, zips and workbooks to the tables in them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import PurePosixPath

from solver.inputs.files.archives import damaged, is_workbook, open_zip, table_files
from solver.inputs.files.decoding import decode
from solver.inputs.files.early_refusal import refuse_large_demand
from solver.inputs.files.gathering import Sheet, settle_dated_sales, settle_rivals
from solver.inputs.files.grids import Grid, text_grid
from solver.inputs.files.headers import find_table
from solver.inputs.files.instances import INSTANCE_READERS, read_instance
from solver.inputs.files.long_files import (
    GZIP,
    PARQUET,
    gunzipped,
    long_frame,
    parquet_frame,
    refuse_long_ids,
)
from solver.inputs.files.recognise import is_named_exactly, may_be_either, may_be_history, recognise
from solver.inputs.files.workbooks.markup import is_markup, markup_grids
from solver.inputs.reading.columns.naming import columns_found, name_columns
from solver.inputs.schema import limits
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.problems import Choice, InputError, Problem
from solver.inputs.tables.cells import Cells, offered, quoted_list
from solver.inputs.tables.names import match_table
from solver.inputs.tables.settings import tidy_settings

OPENING_SETTINGS = ("encoding", "hidden_rows", "hidden_sheets", "dated_sales")  # bear on opening a file

_UNNAMED_SHEET = re.compile(r"(sheet|table|tabelle|blad|feuil|hoja|foglio) ?\d+", re.IGNORECASE)
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_COUNTED_FROM_BYTES = 8 * 2**20  # a smaller file is read whole in a moment
_START_CHARACTERS = 200_000


def read_sheets(
    files: Mapping[str, bytes], settings: Mapping[str, str] | None = None, count_first: bool = True
) -> tuple[list[Sheet], list[Problem]]:
    """Every sheet that can be read, and what is wrong with the files that cannot.

    Of the `settings`, those in OPENING_SETTINGS count. They override those of a settings table.
    """
    settings = settings or {}
    sheets: list[Sheet] = []
    problems: list[Problem] = []
    for name, data in files.items():
        sheets += _read_file(name, data, settings, count_first, problems)
    table = next((sheet.frame for sheet in sheets if sheet.table == "settings"), None)
    if table is not None and any(
        sheet.remarks or sheet.about_file or sheet.doubtful_days for sheet in sheets
    ):
        cells = Cells.of("settings", table)
        name_columns(cells, {})
        given = {name: text for name, text in tidy_settings(cells).items() if name in OPENING_SETTINGS}
        if any(not settings.get(name) for name in given):
            return read_sheets(
                files, given | {name: text for name, text in settings.items() if text}, count_first
            )
    settle_dated_sales(sheets, settings.get("dated_sales", ""))
    settle_rivals(sheets)
    if any(sheet.refusal for sheet in sheets):
        if sum(sheet.table == "demand" or bool(sheet.refusal) for sheet in sheets) > 1:
            return read_sheets(files, settings, count_first=False)  # another sheet may be the demand
        problems += [problem for sheet in sheets if sheet.refusal for problem in sheet.refusal.problems]
    return [sheet for sheet in sheets if not sheet.refusal], problems


def _read_file(
    name: str,
    data: bytes,
    settings: Mapping[str, str],
    count_first: bool,
    problems: list[Problem],
    zipped: bool = False,
) -> Iterator[Sheet]:
    path, encoding = PurePosixPath(name), settings.get("encoding", "")
    try:
        limits.refuse_bytes(len(data), limits.HISTORY_MB)
        if data.startswith(GZIP):
            data, path = gunzipped(data), path.with_suffix("") if path.suffix.lower() == ".gz" else path
        if long := _long_sheet(name, path.stem, data, encoding):
            yield long
            return
        if not data.startswith(b"PK"):  # a zip may hold a history
            limits.refuse_bytes(len(data))
        if path.suffix.lower() in INSTANCE_READERS:
            for table, frame in read_instance(path.name, data).items():
                yield Sheet(f"{name} ({table})", table, frame, table)
            return
        if data.startswith(b"PK") and data[2:4] in (b"\3\4", b"\5\6"):
            with open_zip(data) as archive:
                members = None if is_workbook(archive) or zipped else table_files(archive)
            if members is not None:
                if not members:
                    raise InputError(Problem("There are no tables in it.", "Zip CSV files or a workbook."))
                for member, content in members.items():
                    yield from _read_file(member, content, settings, count_first, problems, zipped=True)
                return
        elif not data.startswith(_OLD_WORKBOOK) and not is_markup(data):
            if path.suffix.lower() in (".zip", ".xlsx", ".xlsm", ".xlsb", ".ods"):
                raise damaged()
            large = count_first and len(data) >= _COUNTED_FROM_BYTES
            refused = _oversized_demand(name, data, encoding) if large else None
            yield refused or _sheet(name, path.stem, text_grid(data, encoding))
            return
        limits.refuse_bytes(len(data))
        yield from _workbook_sheets(path, data, settings)
    except InputError as error:
        problems += [replace(problem, table=name) for problem in error.problems]


def _long_sheet(source: str, name: str, data: bytes, encoding: str) -> Sheet | None:
    """A Parquet file, or a history of more lines than are quick to split into cells."""
    if data.startswith(PARQUET) and data.endswith(PARQUET):
        frame = parquet_frame(data)
        table = recognise(name, frame)
        refuse_long_ids(frame, table)
        return Sheet(source, name, frame, table, doubtful_days=may_be_either(name, frame, table))
    if len(data) < _COUNTED_FROM_BYTES or data.startswith((b"PK", _OLD_WORKBOOK)) or is_markup(data):
        return None
    try:
        text = decode(data[:_START_CHARACTERS].rpartition(b"\n")[0], encoding)[0]
        start = text_grid(text.encode())
    except InputError:
        return None
    head = _sheet(source, name, start)
    if head.frame.empty or not (head.table in ("history", "factors") or _may_be_sales(head)):
        return None
    frame = long_frame(data, encoding, start, head.frame)
    frame.attrs = head.frame.attrs
    if (table := recognise(name, frame)) not in ("history", "factors"):
        return None
    refuse_long_ids(frame, table)
    return replace(head, frame=frame, table=table, doubtful_days=0)


def _may_be_sales(head: Sheet) -> bool:
    """The first rows of a long history are of too few days to tell."""
    return may_be_history(head.name) and "date" in columns_found("history", head.frame).values()


def _oversized_demand(name: str, data: bytes, encoding: str) -> Sheet | None:
    text, _ = decode(data, encoding)
    try:
        start = text_grid(text[:_START_CHARACTERS].rpartition("\n")[0].encode())
    except InputError:  # it was cut inside quotation marks, or the whole file has the same fault
        return None
    sheet = _sheet(name, PurePosixPath(name).stem, start)
    try:
        if sheet.table == "demand":
            refuse_large_demand(text, start, sheet.frame)
    except InputError as refusal:
        return replace(sheet, refusal=refusal)
    return None


def _workbook_sheets(path: PurePosixPath, data: bytes, settings: Mapping[str, str]) -> Iterator[Sheet]:
    hidden: list[str] = []
    if is_markup(data):
        grids = markup_grids(data, settings.get("encoding", ""))
    else:
        from solver.inputs.files.workbooks.sheets import workbook_grids

        grids, hidden = workbook_grids(
            data, settings.get("hidden_rows", ""), settings.get("hidden_sheets", "")
        )
    grids = {title: grid for title, grid in grids.items() if grid.cells.size}
    about_file = [_hidden_sheets(path, hidden, settings.get("hidden_sheets", ""))] if hidden else []
    if not grids:
        raise InputError(
            [Problem("The workbook is empty.", "Put each table on a sheet of its own."), *about_file]
        )
    for title, grid in grids.items():
        # A lone sheet is often still called Sheet1, and then the file's name says more.
        by_file = len(grids) == 1 and not any(is_named_exactly(title, table) for table in TABLES)
        sheet = _sheet(f"{path} ({title})", _better_name(path.stem, title) if by_file else title, grid)
        yield replace(sheet, about_file=about_file)
        about_file = []


def _hidden_sheets(path: PurePosixPath, names: list[str], setting: str) -> Problem:
    answer = setting or "leave_out"
    choice = Choice.of("hidden_sheets", answer, leave_out="Leave them out", keep="Use them")
    message = f"Hidden sheets are {'used' if answer == 'keep' else 'left out'}: {quoted_list(names)}."
    return offered(message, choice, "note" if setting else "warning", str(path))


def _better_name(stem: str, title: str) -> str:
    telling = any(is_named_exactly(stem, table) for table in TABLES) or _UNNAMED_SHEET.fullmatch(title)
    return stem if telling else f"{stem} {title}"


def _sheet(source: str, name: str, grid: Grid) -> Sheet:
    frame = find_table(grid, name)
    table = recognise(name, frame)
    if table == "stock" and match_table(name) != table:
        message = f"{source} is taken for the stock on hand, by its columns alone."
        grid.remarks.append(Problem(message, "Leave it out if it is something else.", severity="warning"))
    return Sheet(source, name, frame, table, grid.remarks, doubtful_days=may_be_either(name, frame, table))

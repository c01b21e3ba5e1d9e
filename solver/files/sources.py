"""From the bytes of files, zips and workbooks to the tables in them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

import pandas as pd

from solver.files.archives import damaged, is_workbook, open_zip, table_files
from solver.files.counting import refuse_large_demand
from solver.files.decoding import decode
from solver.files.grids import Grid, text_grid
from solver.files.headers import find_table
from solver.files.instances import INSTANCE_READERS, read_instance
from solver.files.long_files import GZIP, PARQUET, gunzipped, long_frame, parquet_frame
from solver.files.recognise import is_named_exactly, may_be_history, recognise
from solver.schema import limits
from solver.schema.columns import TABLES
from solver.schema.problems import InputError, Problem
from solver.tables.cells import Cells
from solver.tables.names import match_columns
from solver.tables.settings import tidy_settings

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_COUNTED_FROM_BYTES = 8 * 2**20  # a smaller file is read whole in a moment
_START_CHARACTERS = 200_000


@dataclass
class Sheet:
    """One table as the user wrote it."""

    source: str  # the file, and the sheet of a workbook
    name: str
    frame: pd.DataFrame
    table: str | None  # what it is taken to be
    remarks: list[Problem] = field(default_factory=list)
    refusal: InputError | None = None  # why it is too large to be the demand; only its start was read


def read_sheets(
    files: Mapping[str, bytes], encoding: str = "", count_first: bool = True
) -> tuple[list[Sheet], list[Problem]]:
    """Every sheet that can be read, and what is wrong with the files that cannot."""
    sheets: list[Sheet] = []
    problems: list[Problem] = []
    for name, data in files.items():
        sheets += _read_file(name, data, encoding, count_first, problems)
    settings = next((sheet.frame for sheet in sheets if sheet.table == "settings"), None)
    if not encoding and settings is not None and any(sheet.remarks for sheet in sheets):
        cells = Cells.of("settings", settings)
        cells.rename(match_columns("settings", list(cells.text)))
        if encoding := tidy_settings(cells).get("encoding", ""):
            return read_sheets(files, encoding, count_first)
    _settle_rivals(sheets)
    if any(sheet.refusal for sheet in sheets):
        if sum(sheet.table == "demand" or bool(sheet.refusal) for sheet in sheets) > 1:
            return read_sheets(files, encoding, count_first=False)  # another sheet may be the demand
        problems += [problem for sheet in sheets if sheet.refusal for problem in sheet.refusal.problems]
    return [sheet for sheet in sheets if not sheet.refusal], problems


def _read_file(
    name: str, data: bytes, encoding: str, count_first: bool, problems: list[Problem], zipped: bool = False
) -> Iterator[Sheet]:
    path = PurePosixPath(name)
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
                    yield from _read_file(member, content, encoding, count_first, problems, zipped=True)
                return
        elif not data.startswith(_OLD_WORKBOOK):
            if path.suffix.lower() in (".zip", ".xlsx", ".xlsm", ".xlsb", ".ods"):
                raise damaged()
            large = count_first and len(data) >= _COUNTED_FROM_BYTES
            refused = _oversized_demand(name, data, encoding) if large else None
            yield refused or _sheet(name, path.stem, text_grid(data, encoding))
            return
        limits.refuse_bytes(len(data))
        yield from _workbook_sheets(path, data)
    except InputError as error:
        problems += [replace(problem, table=name) for problem in error.problems]


def _long_sheet(source: str, name: str, data: bytes, encoding: str) -> Sheet | None:
    """A Parquet file, or a history of more lines than are quick to split into cells."""
    if data.startswith(PARQUET) and data.endswith(PARQUET):
        frame = parquet_frame(data)
        return Sheet(source, name, frame, recognise(name, frame))
    if len(data) < _COUNTED_FROM_BYTES or data.startswith((b"PK", _OLD_WORKBOOK)):
        return None
    try:
        text = decode(data[:_START_CHARACTERS].rpartition(b"\n")[0], encoding)[0]
        start = text_grid(text.encode())
    except InputError:
        return None
    head = _sheet(source, name, start)
    if head.table not in ("history", "demand") or head.frame.empty:
        return None
    if head.table == "demand" and not may_be_history(name):
        return None
    frame = long_frame(data, encoding, start, head.frame)
    frame.attrs = head.frame.attrs
    return replace(head, frame=frame, table="history") if recognise(name, frame) == "history" else None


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


def _workbook_sheets(path: PurePosixPath, data: bytes) -> Iterator[Sheet]:
    from solver.files.workbooks import workbook_grids

    grids = {title: grid for title, grid in workbook_grids(data).items() if grid.cells.size}
    if not grids:
        raise InputError(Problem("The workbook is empty.", "Put each table on a sheet of its own."))
    for title, grid in grids.items():
        # A lone sheet is often still called Sheet1, and then the file's name says more.
        by_file = len(grids) == 1 and not any(is_named_exactly(title, table) for table in TABLES)
        yield _sheet(f"{path} ({title})", _better_name(path.stem, title) if by_file else title, grid)


def _better_name(stem: str, title: str) -> str:
    return stem if any(is_named_exactly(stem, table) for table in TABLES) else f"{stem} {title}"


def _sheet(source: str, name: str, grid: Grid) -> Sheet:
    frame = find_table(grid)
    return Sheet(source, name, frame, recognise(name, frame), grid.remarks)


def _settle_rivals(sheets: Sequence[Sheet]) -> None:
    """A sheet that has a table's very name wins it from those that only resemble it."""
    claimed = {sheet.table for sheet in sheets if sheet.table and is_named_exactly(sheet.name, sheet.table)}
    for sheet in sheets:
        if sheet.table in claimed and not is_named_exactly(sheet.name, sheet.table or ""):
            only_shop = sheet.table == "plant" and all(other.table != "retailers" for other in sheets)
            sheet.table = "retailers" if only_shop else None


def gather(sheets: Sequence[Sheet]) -> tuple[dict[str, pd.DataFrame], list[Problem]]:
    """The sheets' tables by name, and what there is to say about the sheets."""
    chosen: dict[str, Sheet] = {}
    problems = []
    for sheet in sheets:
        if sheet.table is None:
            remedy = f"If it should be used, name it after its table: {', '.join(TABLES)}."
            problems.append(
                Problem("This is not used as any table.", remedy, sheet.source, severity="warning")
            )
        elif sheet.table in chosen:
            message = f"Both {chosen[sheet.table].source} and {sheet.source} hold this table."
            problems.append(Problem(message, "Leave one out, or join them.", sheet.table))
        else:
            chosen[sheet.table] = sheet
            problems += [replace(remark, table=sheet.table) for remark in sheet.remarks]
    return {table: sheet.frame for table, sheet in chosen.items()}, problems

"""Read the tables of what moves sales: events, and factors such as the weather."""

import re
from collections.abc import Mapping

import pandas as pd

from solver.inputs.reading.columns.profiles import profiles
from solver.inputs.reading.layouts.crosstabs import stack_columns
from solver.inputs.tables import factors
from solver.inputs.tables.cells import UNNAMED, Cells, convert, listed, quoted, quoted_list
from solver.inputs.tables.history import texts
from solver.inputs.tables.references import Ids, exact_ids, report_repeats

_KINDS = {  # of event, by the name of the file
    "closed": re.compile(r"clos(ure|ed|ing)|shut|schlie[sß]|geschlossen|fermeture|cierre|gesloten"),
    "promotion": re.compile(r"promo|aktion"),
    "holiday": re.compile(r"holiday|feiertag"),
}


def name_events(cells: Cells) -> None:
    """Columns of dates are its first and last day. In a list of closures every row is one, for any reason."""
    if not len(cells):
        return
    dated = [header for header, column in profiles(cells, cells.spare_headers()).items() if column.is_dated]
    free = [name for name in ("date", "until") if name not in cells.text]
    for header, name in zip(dated, free, strict=False):
        if name == "date" or len(dated) > 1:
            cells.use_as(header, name)
    kinds = [kind for kind, words in _KINDS.items() if words.search(cells.sheet_name.casefold())]
    said = "event" in cells.text and (kinds != ["closed"] or cells.header("event").casefold() == "event")
    if len(kinds) == 1 and not said:
        cells.text["event"] = convert(cells["event"], lambda _: kinds[0])
        cells.note(f"Each row is read as the event {quoted(kinds[0])}, by the name of the file.")


def unfold_factors(cells: Cells) -> None:
    """A table such as date, temperature, rain has a column for each factor."""
    if not len(cells) or "factor" in cells.text:
        return
    cells.rename({"value": cells.header("value")})
    others = [
        header for header in cells.text if header not in factors.KEYS and not header.startswith(UNNAMED)
    ]
    if names := [header for header, column in profiles(cells, others).items() if column.is_numeric]:
        stack_columns(cells, "factor", {name: {"value": name} for name in names})
        cells.keep(cells["value"] != "")
        cells.note(f"Each of the columns {quoted_list(names)} is read as a factor.")


def pack_factors(cells: Cells) -> pd.DataFrame | None:
    """None while it has errors, which are to be mended in its own rows. Otherwise the cells are emptied."""
    report_repeats(cells)
    cells.flag_blanks("factor", "factor")
    if any(problem.severity == "error" for problem in cells.problems):
        return None
    cells.keep(cells["value"] != "")
    packed = factors.as_categorical(cells.text, len(cells)) if len(cells) else None
    cells.keep(cells.rows < 0)
    return packed


def exact_factors(table: pd.DataFrame, tables: Mapping[str, Cells], ids: Ids) -> pd.DataFrame:
    """As in a history, shops and products that are no longer listed are kept."""
    renamed = {}
    for key, names in (("retailer", tuple(tables["retailers"]["name"])), ("product", ())):
        written = [text for text in texts(table, key) if text]
        renamed[key] = exact_ids(written, getattr(ids, key), names)
        if written and not renamed[key]:
            message = f"There is no {key} {listed(written)}, so those rows are not used."
            tables["factors"].remark(message, f"Use the ids of the {key}s table.", key, "warning")
    return factors.joined([table], renamed)

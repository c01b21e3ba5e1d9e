"""Form fields that show a value of the working tables, and write it back when it is changed."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from pages.parts.shared.draft import change_draft, current_scenario, current_tables, draft, update_draft
from pages.parts.shared.text import plain, plural
from solver.inputs.schema.columns import SETTINGS, TABLES, Column
from solver.inputs.tables.cells import as_text, to_number
from solver.inputs.tables.edit import Change, column_texts, set_column, setting_text, table_or_default

_OVERRIDDEN_BY = {"price": "prices", "holding_cost": "holding"}
_CHOICE_WORDS = {
    "routes": "Round trips",
    "direct": "Direct trips",
    "after_delivery": "Right after delivery",
    "end_of_period": "At the period's end",
    "planned": "The plan chooses",
}


def unit_words(column: Column) -> str:
    """The column's unit in the planner's own labels, and as short as a field's label needs."""
    scenario, tables = current_scenario(), current_tables()
    unit = setting_text(tables, "unit") or "unit"
    period = scenario.settings.period if scenario else setting_text(tables, "period") or "period"
    if column.unit == "{period}":
        return plural(period)
    words = column.unit_in(setting_text(tables, "currency"), unit, period)
    if column.unit.startswith("{unit}"):
        words = words.replace(unit, plural(unit), 1)
    return words if words.startswith("per ") else words.replace(" per ", "/").replace(" and ", "/")


def titled(column: Column, label: str = "") -> str:
    unit, label = unit_words(column), label or column.label
    if " per " in label:  # "Cost per km (EUR)" says it all
        unit = "" if unit.startswith("per ") else unit.partition("/")[0]
    return f"{label} ({unit})" if unit and unit != label.lower() else label


def explained(column: Column) -> str:
    blank = f" Blank: {column.blank}." if column.blank and not column.required else ""
    return f"{column.help}{blank}"


def table_field(table: str, name: str, label: str = "", row: int | None = None) -> None:
    """A field for a whole column, or for the cell at one position in it."""
    tables, column = current_tables(), TABLES[table].columns[name]
    if row is None:
        texts = column_texts(tables, table, name)
    else:
        frame = table_or_default(tables, table)
        texts = [frame[name].iloc[row] if name in frame else ""]
    overriding = _OVERRIDDEN_BY.get(name, "")
    if overriding in tables:
        note = f" The {TABLES[overriding].label} table overrides it."
        column = replace(column, help=column.help + note, blank=f"see {TABLES[overriding].label} table")
    _field(
        column,
        plain(titled(column, label)) + (" :orange-badge[guess]" if draft().is_guess(table, name) else ""),
        f"{table}.{name}" if row is None else f"{table}.{name}.{row}",
        texts[0] if len(texts) == 1 else None,
        lambda text: update_draft(set_column(current_tables(), table, name, text, row)),
        _range(texts),
    )


def setting_field(name: str) -> None:
    text = setting_text(current_tables(), name)
    label = plain(titled(SETTINGS[name]))
    _field(
        SETTINGS[name],
        label,
        f"settings.{name}",
        text,
        lambda new: change_draft([Change.of_setting(name, new)]),
    )


def show_value(key: str, value: Any) -> None:
    """Make a widget show a value. Setting it needlessly would wipe out what is being typed."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value


def _field(
    column: Column, label: str, key: str, text: str | None, write: Callable[[str], None], spread: str = ""
) -> None:
    """`text` is None where the rows differ, and `spread` then says how."""
    note = " The rows of the table differ, and a value here replaces them all." if text is None else ""
    common: dict[str, Any] = {
        "key": key,
        "help": explained(column) + note,
        "on_change": lambda: write(as_text(st.session_state[key])),
    }
    hint = spread if text is None else column.blank
    if column.kind == "yes_no":
        show_value(key, (text or column.blank) == "yes")
        st.toggle(label, **common)
    elif column.kind == "choice":
        show_value(key, (text or column.blank) if (text or column.blank) in column.choices else None)
        st.selectbox(label, column.choices, format_func=_choice_words, **common)
    elif column.name == "caution":
        show_value(key, min(max(to_number(text or "", column.default), 0.0), 1.0))
        st.slider(label, 0.0, 1.0, step=0.05, **common)
    elif column.numeric:
        value = to_number(text or "", float("inf"))
        show_value(key, value if abs(value) < 1e15 else None)
        st.number_input(label, value=None, step=1.0, format="%g", placeholder=hint, **common)
    else:
        show_value(key, text or "")
        st.text_input(label, placeholder=hint, **common)


def _range(texts: list[str]) -> str:
    given = sorted(filter(None, texts), key=lambda text: (np.nan_to_num(to_number(text, 0.0)), text.zfill(5)))
    ends = " to ".join(dict.fromkeys(given[:1] + given[-1:]))
    return f"{ends}, or blank" if "" in texts else ends


def _choice_words(choice: str) -> str:
    return _CHOICE_WORDS.get(choice, choice.replace("_", " ").capitalize())

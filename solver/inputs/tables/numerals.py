"""Read numbers as people write them: 1,200.50, 1.200,50, 1 200, €0.12 or 80%."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from solver.inputs.schema.columns import UNBOUNDED, Column
from solver.inputs.schema.problems import Choice
from solver.inputs.tables.cells import number_text, quoted
from solver.inputs.units.labels import split_amount
from solver.inputs.units.parsing import meanings

LARGEST = 1e12
UNCALCULATED = "#FORMULA"  # stands for a formula whose value a workbook does not hold
ASK_DECIMAL_MARK = "Set decimal_mark to point or comma, or write it in a way that leaves no doubt."

_PLAIN = re.compile(r"-?[0-9]+(\.([0-9]{1,2}|[0-9]{4,}))?")
_MONEY = r"(?:[a-z]{0,2}[$€£¥₹₩₽元]|eur|usd|gbp|cny|rmb|chf|jpy|inr|cad|aud|sek|nok|dkk|pln|kr\.?|zł)"
_UNITS = r"(?:kg|km|km/h|min|mins|minutes|days?|units?|pcs|crates?|°)"  # as in a setting or a plan
_DIGITS = r"[0-9.,][0-9., ']*?(?:e[-+]?[0-9]{1,3})?"
_DRESSED = re.compile(rf"([-+]?)\s*{_MONEY}?\s*([-+]?)({_DIGITS})\s*({_MONEY}|{_UNITS}|%)?")
_WITH_MARK = {
    "point": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(?:[, '][0-9]{2,3})*[, '][0-9]{3})(?:\.([0-9]*))?(e.*)?"),
    "comma": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(?:[. '][0-9]{3})+)(?:,([0-9]*))?(e.*)?"),
}
_BLANKS = ("", "-", "–", "—")
_NO_LIMIT = ("inf", "infinity", "∞", "unlimited", "none", "never", *UNBOUNDED)


def readings(text: str) -> dict[str, float]:
    """The value of a text under each decimal mark with which it is a number."""
    if _PLAIN.fullmatch(text):
        value = float(text)
        return {"point": value} if "." in text else {"point": value, "comma": value}
    text = unicodedata.normalize("NFKC", text).casefold().replace("−", "-").replace("’", "'").lstrip("'")
    dressed = _DRESSED.fullmatch(text) if len(text) < 60 else None
    if not dressed or (dressed[1] and dressed[2]):
        return {}
    found = {}
    for mark, pattern in _WITH_MARK.items():
        parts = pattern.fullmatch(dressed[3])
        if parts and (parts[1] or parts[2]):
            whole = re.sub(r"\D", "", parts[1])
            exact = Decimal(f"{dressed[1]}{dressed[2]}0{whole}.{parts[2] or 0}{parts[3] or ''}")
            found[mark] = float(exact / 100 if dressed[4] == "%" else exact)
    return found


def is_amount(text: str) -> bool:
    """Whether a text is a number, with or without a unit."""
    return bool(readings(text) or ((amount := split_amount(text)) and meanings(amount[1])))


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some text can only be read with."""
    found = (readings(text) for text in texts if "." in text or "," in text)
    return {mark for options in found if len(options) == 1 for mark in options}


@dataclass(frozen=True)
class DecimalClues:
    """What is known about the decimal mark of a table, from outside the column being read."""

    setting: str = ""
    separator: str = ""
    in_table: frozenset[str] = frozenset()
    elsewhere: frozenset[str] = frozenset()  # in columns that are not used, which only saves a question

    def usual_mark(self, in_column: set[str]) -> str:
        """The mark that the column is known to have, or ""."""
        shown = (in_column, {self.setting} - {""}, self.in_table)
        return next((min(marks) for marks in shown if len(marks) == 1), "")

    def mark(self, text: str, in_column: set[str]) -> str | None:
        """The mark with which to read a text such as 1,200, or None if it takes a question."""
        # Workbooks and tidy tables hold true numbers, which have a point whatever the user's habits.
        if "." in text and not self.separator:
            return "point"
        if len(in_column) == 1:
            return next(iter(in_column))
        if self.setting:
            return self.setting
        if len(self.in_table) == 1 and self.separator:
            return next(iter(self.in_table))
        if "." in text and self.separator != ";" and not self.in_table:
            return "point"
        return next(iter(self.elsewhere)) if len(self.elsewhere) == 1 and not self.in_table else None


class Unreadable(ValueError):
    """A cell that cannot be used. The arguments are the message and the remedy."""

    def __init__(self, message: str, remedy: str, choice: Choice | None = None) -> None:
        super().__init__(message, remedy)
        self.choice = choice


def read_number(text: str, column: Column, spelling: DecimalClues, in_column: set[str]) -> str:
    """The tidy text of a number that is allowed in the column."""
    options = readings(text)
    if not options:
        if text in _BLANKS:
            return ""
        if column.default == math.inf and text.casefold() in _NO_LIMIT:
            return "inf"
        if text == UNCALCULATED:
            remedy = "Type the value, or open the workbook in a spreadsheet program and save it."
            raise Unreadable("This is a formula with no stored value.", remedy)
        if text.startswith(("#", "Err:")):
            raise Unreadable(
                f"{quoted(text)} is a spreadsheet's error, not a number.",
                "Mend its formula, or type the value.",
            )
        raise Unreadable(f"{quoted(text)} is not a number.", "Enter a number, or leave the cell blank.")
    values = set(options.values())
    if len(values) == 1:
        value = values.pop()
    elif column.bounds[1] < 1000:
        value = min(values, key=abs)
    elif mark := spelling.mark(text, in_column):
        value = options[mark]
    else:
        either = " or ".join(map(number_text, options.values()))
        likely = "comma" if spelling.separator == ";" else "point"
        choice = Choice.of(
            "decimal_mark", likely, point="Decimal point: 1,200.50", comma="Decimal comma: 1.200,50"
        )
        raise Unreadable(f"{quoted(text)} could be {either}.", ASK_DECIMAL_MARK, choice)
    check_range(value, text, column)
    return number_text(value)


def check_range(value: float, text: str, column: Column) -> None:
    low, high = column.bounds
    if value < low or value > high or (column.positive and value == low):
        fault = "negative" if value < 0 <= low else "out of range"
        least = f"more than {low:g}" if column.positive else f"{low:g} or more"
        wanted = f"a number from {low:g} to {high:g}" if high < math.inf and not column.positive else least
        most = f", up to {high:g}" if high < math.inf and column.positive else ""
        raise Unreadable(f"{quoted(text)} is {fault}.", f"Enter {wanted}{most}.")
    if abs(value) > LARGEST:
        remedy = "Use a larger unit, or leave a limit blank if there is none."
        raise Unreadable(f"{quoted(text)} is too large to plan with: the limit is {LARGEST:,.0f}.", remedy)
    if column.kind == "whole" and not value.is_integer():
        raise Unreadable(f"{quoted(text)} is not a whole number.", "Round it.")

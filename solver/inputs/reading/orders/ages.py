"""Turn the dates on a stock count into ages."""

from datetime import date

import numpy as np

from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import Cells, convert, is_doubtful, quoted
from solver.inputs.tables.dates import date_readings, order_shown
from solver.inputs.tables.numerals import Unreadable
from solver.inputs.tables.periods import Calendar, ask_date_order, chosen_date
from solver.inputs.tables.values import put_numbers, rewrite

DATED_COLUMNS = ("best_before", "made_on", "life_left")


def dates_to_ages(stock: Cells, products: Cells, calendar: Calendar, date_order: str) -> None:
    """A column that cannot be turned yet stays, so that it is once the shelf life or the dates are there."""
    given = [name for name in DATED_COLUMNS if name in stock.text and (stock[name] != "").any()]
    if not given or not calendar.labels:
        return
    column = "made_on" if "made_on" in given and (stock["made_on"] != "").all() else given[0]
    header, life = quoted(stock.header(column)), _shelf_lives(stock, products)
    if column != "life_left" and not calendar.dates:
        remedy = "Give the demand dates, or give each row's age in place of this column."
        stock.remark(f"{header} cannot be turned into ages, as the periods have no dates.", remedy, column)
        return
    if column != "made_on" and not np.isfinite(life).any():
        message = f"{header} is not used, as no product has a shelf life."
        stock.remark(message, "Give the products one.", column, "warning")
        return
    if column == "life_left":
        age = life - stock.given(column)
    else:
        ahead = _periods_ahead(stock, column, calendar, calendar.order or date_order)
        age = np.ceil(-ahead) if column == "made_on" else life - np.floor(ahead) - 1
    if column in stock.refused or any(p.severity == "error" and p.column == column for p in stock.problems):
        return
    message = "This leaves more life than the shelf life allows, so the goods count as new."
    too_fresh = (age < 0) & (stock["age"] == "")
    stock.flag(too_fresh, column, message, "Check the date and the shelf life.", "warning")
    stock.text["age"] = stock["age"]
    put_numbers(stock, "age", np.where(stock["age"] == "", np.maximum(age, 0), np.nan))
    stock.note(f"{header} is turned into ages in period 1.")
    stock.text = {name: texts for name, texts in stock.text.items() if name not in DATED_COLUMNS}


def _shelf_lives(stock: Cells, products: Cells) -> Floats:
    lives = dict(zip(products["product"], products.numbers("shelf_life").tolist(), strict=True))
    only = next(iter(lives.values())) if len(lives) == 1 else np.inf
    return convert(stock["product"], lambda product: lives.get(product, only), float)


def _periods_ahead(stock: Cells, column: str, calendar: Calendar, known_order: str) -> Floats:
    """How many periods each date lies after the start of period 1."""
    start = (calendar.dates or (date.min,))[0]
    options = {text: date_readings(text, start) for text in set(stock[column]) if text}
    order = order_shown(options, start) or known_order
    doubtful = min((text for text in options if is_doubtful(options[text])), default="")
    if doubtful and not order:
        ask_date_order(stock, column, doubtful, options)
        return np.full(len(stock), np.nan)

    def read(text: str) -> str:
        if text and not options[text]:
            raise Unreadable(f"{quoted(text)} is not a date.", "Write it as 2027-01-04.")
        return text and chosen_date(text, options[text], order)

    rewrite(stock, [column], read)
    days = convert(
        stock.accepted(column), lambda t: (date.fromisoformat(t) - start).days if t else np.nan, float
    )
    return days / (calendar.days or 1)

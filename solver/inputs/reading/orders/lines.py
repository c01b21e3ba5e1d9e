"""Say which lines count, for which day, and with which sign."""

import re
from collections.abc import Mapping

import numpy as np

from solver.inputs.reading.columns.header_words import day_column, is_particular, sounds_like_money, words
from solver.inputs.reading.orders.causes import find_causes
from solver.inputs.reading.orders.receipts import count_pieces, drop_pasted_lines
from solver.inputs.reading.orders.times import HOUR
from solver.inputs.schema.problems import Choice
from solver.inputs.schema.types import Bools
from solver.inputs.tables.cells import (
    FIRST_UNNAMED,
    UNNAMED,
    Cells,
    Texts,
    convert,
    distinct,
    listed,
    matching,
    quoted,
    quoted_list,
    so_many_are,
)
from solver.inputs.tables.names import nearest, squash
from solver.inputs.tables.values import is_no

_CANCELLED = re.compile(
    r"(order)?(cancel|storn|annul|anul|geannul|void|delet|reject|declin|abgesagt|abgelehnt|refunded|returned|已?取消|作废)"
    r"(?!.*(request|pending))|cxl$|canc$"
)
_CANCELLED_WITHIN = re.compile(
    r"(?i)^(?!.*(not|part|request|pending|nicht|teil)).*\b(cancell?ed|storniert|voided)"
)
_RETURN = re.compile(
    r"(sales|customer)?(returns?|refund|credit(note|memo)|retoure?n?|gutschrift|avoir|devoluci[oó]n|退货)$"
)
_TAKINGS = re.compile(
    r"revenue|turnover|takings|umsatz|omzet|(net|gross) (sales|value)|sales (value|amount|eur|usd|gbp)"
)
_DOUBTFUL = re.compile(r"draft|quot|hold|entwurf|angebot")
_NO_SALE = re.compile(
    r"(stock|inventory|store|internal)?(wast(e|ed|age)|spoil(age|ed|t)|shrink(age)?|writt?e?n?off|damaged?|expired"
    r"|discard(ed)?|disposal|loss|donat(ion|ed)|transfer(red|s)?(in|out)?|adjustment|correction|stocktake|training"
    r"|abschrift|verderb|schwund|bruch|umlagerung|perte|casse|invendu|transfert|merma|traspaso|derving|scarto|报损|调拨)$"
)
_PAYMENT = re.compile(r"cash|card|\bbar\b|karte|carte|efectivo|tarjeta")
_MOST_NAMELESS = 0.1
_NEGATIVE = re.compile(r"\((.*\d.*)\)|(.*\d)\s*-")
_FEW_STATES = 30
_SAMPLE = 200


def pick_lines(cells: Cells, settings: Mapping[str, str]) -> None:
    """Leave out the lines that are no sales, and make returns negative."""
    count_pieces(cells, settings)
    drop_pasted_lines(cells, settings)
    cancelled, returns, others = _states(cells)
    kept = ~_left_out(cells, cancelled, settings, "cancelled_orders", "cancelled line")
    kept &= ~_left_out(cells, others, settings, "other_lines", "waste, transfer or correction line")
    _fall_back_on_takings(cells)
    if cells.name == "history" and "quantity" in cells.text:
        kept &= ~_blank_lines(cells, kept)
    if not kept.all():
        cells.keep(kept)
    if cells.name != "history":
        cells.text.pop(HOUR, None)
    if "quantity" in cells.text and day_column(cells) in cells.text:
        _warn_of_money(cells)
        _sign_returns(cells, returns[kept], settings.get("returns", "net_off"))
        find_causes(cells)
        _leave_out_particulars(cells)


def _left_out(cells: Cells, marked: Bools, settings: Mapping[str, str], setting: str, what: str) -> Bools:
    """The marked lines, unless the setting keeps them. Either way they are named."""
    answer = settings.get(setting, "leave_out")
    if marked.any():
        choice = Choice.of(setting, answer, leave_out="Leave them out", keep="Count them")
        fate = "left out" if answer == "leave_out" else "counted"
        rows = listed(cells.rows[marked].tolist())
        cells.offer(f"{so_many_are(int(marked.sum()), what)} {fate}: row {rows}.", choice)
    return marked & (answer != "keep")


def _blank_lines(cells: Cells, kept: Bools) -> Bools:
    """Rows that wait for coming days would pass for days without a sale. A tip or a fee has no product."""
    empty = kept & (cells["quantity"] == "") & (cells["sold_out"] == "") & (cells["returned"] == "")
    nameless = kept & ~empty & (cells["product"] == "")
    nameless &= cells.homemade and nameless.mean() < _MOST_NAMELESS
    for rows, what in ((empty, "quantity"), (nameless, "product")):
        if rows.any():
            lines, where = so_many_are(int(rows.sum()), "line"), listed(cells.rows[rows].tolist())
            message = f"{lines} left out for a blank {what}: row {where}."
            cells.remark(message, "Fill in any that were sales.", what, "warning")
    return empty | nameless


def _fall_back_on_takings(cells: Cells) -> None:
    """With nothing but money, the price may still give the pieces."""
    takings = [header for header in cells.text if _TAKINGS.search(words(header))]
    uncounted = "quantity" not in cells.text and day_column(cells) in cells.text
    if takings and uncounted and all(map(is_particular, cells.spare_headers())):
        cells.use_as(takings[0], "quantity")
        cells.units["quantity"] = "money"


def _states(cells: Cells) -> tuple[Bools, Bools, Bools]:
    """Which lines are cancelled, returns, or other movements of stock, by the words in any column."""
    cancelled, returns, others = np.zeros((3, len(cells)), bool)
    if "cancelled" in cells.text:
        cancelled |= matching(cells.text.pop("cancelled"), lambda text: not is_no(squash(text)))
    unknown = [h for h in cells.text if not cells.uses.get(cells.header(h), "?") and not re.search(r"\d", h)]
    for header in ["status"] * ("status" in cells.text) + unknown:
        if len(set(cells[header][:_SAMPLE])) > _FEW_STATES:
            continue
        codes, texts = distinct(cells[header])
        states = [squash(text) if i < 1000 and len(text) < 30 else "" for i, text in enumerate(texts)]
        gone, back, moved = (
            np.array([bool(p.match(state)) for state in states], bool)
            for p in (_CANCELLED, _RETURN, _NO_SALE)
        )
        # A transfer is a way to pay too.
        moved &= not _PAYMENT.search(" ".join(texts[:_FEW_STATES]).casefold())
        if re.search(r"pay|zahl", words(header)) or not (header == "status" or (gone | back | moved).any()):
            continue
        if header == "status":  # there the word may come anywhere, as in "Customer cancelled"
            gone |= np.array([bool(_CANCELLED_WITHIN.search(text)) for text in texts], bool)
        cancelled, returns = cancelled | gone[codes], returns | back[codes]
        others = others | moved[codes]
        kept = [text for text, out in zip(texts, gone | back | moved, strict=True) if text and not out]
        if header == "status" and kept:
            message = f"Lines count where {quoted(cells.header(header))} is {quoted_list(kept)}."
            doubtful = _DOUBTFUL.search(" ".join(kept).casefold())
            cells.remark(message, severity="warning" if doubtful else "note")
        cells.uses[cells.header(header)] = "status"
        del cells.text[header]
    # A line marked "returned" that is already negative is the return itself, not the order that came back.
    negative = np.zeros(len(cells), bool)
    negative[cancelled] = [text.startswith("-") for text in cells["quantity"][cancelled]]
    return cancelled & ~negative, returns, others


def _signed(text: str) -> str:
    parts = _NEGATIVE.fullmatch(text) if text[-1:] in (")", "-") else None
    return f"-{parts[1] or parts[2]}" if parts else text.replace("−", "-")


def _negated(texts: Texts) -> Texts:
    return convert(texts, lambda text: text and f"-{_signed(text).lstrip('+-')}")


def _sign_returns(cells: Cells, marked: Bools, answer: str) -> None:
    if "returned" in cells.text:
        back = cells.text.pop("returned")
        rows = np.flatnonzero(matching(back, re.compile("[1-9]").search))
        marked = np.append(marked, np.ones(len(rows), bool))
        cells.keep(np.append(np.arange(len(cells)), rows))
        cells.text["quantity"][len(back) :] = back[rows]
    if not marked.any() and not re.search("[-−(]", "".join(cells.texts(["quantity"]))):
        return
    quantity = convert(cells["quantity"], _signed)
    quantity[marked] = _negated(quantity[marked])
    cells.text["quantity"] = quantity
    negative = matching(quantity, re.compile(r"\D{0,4}-.*[1-9]").match)
    if negative.any():
        fate = "taken off the day's quantity" if answer == "net_off" else "left out"
        answers = {"net_off": "Take them off the day's quantity", "leave_out": "Leave them out"}
        message = f"{so_many_are(int(negative.sum()), 'return')} {fate}."
        cells.offer(message, Choice.of("returns", answer, **answers))
        cells.unchecked.add("quantity")
        if answer != "net_off":
            cells.keep(~negative)


def _warn_of_money(cells: Cells) -> None:
    sample = cells["quantity"][:_SAMPLE].tolist()
    with_cents = sum(bool(re.fullmatch(r"[\d.,' ]+[.,]\d\d?", text)) for text in sample)
    header = cells.header("quantity")
    if sounds_like_money(header) and "quantity" not in cells.units and 3 * with_cents > len(sample):
        message = f"{quoted(header)} has decimals, so it may be money, but is read as a quantity."
        remedy = f"If it is money, export the pieces sold, or set unit.{cells.name}.quantity to money."
        cells.remark(message, remedy, "quantity", "warning")


def _leave_out_particulars(cells: Cells) -> None:
    """An export has dozens of columns, and a warning for each would hide those that matter."""
    others = [header for header in cells.spare_headers() if not header.startswith(UNNAMED)]
    numbering = [header for header in cells.text if header == FIRST_UNNAMED]
    # Of a history with all that it needs, only a misspelt sold_out could be missed.
    whole = cells.name == "history" and "product" in cells.text
    spare = numbering + [
        header for header in others if is_particular(header) or (whole and not nearest(header, ["sold_out"]))
    ]
    if spare and cells.title is not None:
        cells.note(f"Not needed, and left out: {quoted_list(spare, 12)}.")
        cells.text = {header: column for header, column in cells.text.items() if header not in spare}

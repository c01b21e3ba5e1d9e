"""Say which lines count, for which day, and with which sign."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from solver.inputs.reading.orders.roles import day_column, is_particular, sounds_like_money, words
from solver.inputs.schema.extras import READABLE
from solver.inputs.schema.problems import Choice
from solver.inputs.schema.types import Bools
from solver.inputs.tables.cells import Cells, Texts, convert, distinct, groups, listed, quoted, so_many_are
from solver.inputs.tables.names import squash

_CLOCK = (
    r"(?i)(\d{2,4}\.?),?(?:\s+|t|\s+-\s+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?"
    r"\s*(?:[ap]\.?m\.?)?\s*(?:[a-z]{1,4}|[+-]\d\d:?(?:\d\d)?)?$"
)
_SERIAL = r"^([3-6]\d{4})[.,]\d+$"  # a spreadsheet's day, with the time as its fraction
_TIMED = f"{_CLOCK}|{_SERIAL}"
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
_NO = ("", "no", "n", "false", "f", "0", "nein", "non", "nee", "falsch", "null", "none", "na")
_NEGATIVE = re.compile(r"\((.*\d.*)\)|(.*\d)\s*-")
_FEW_STATES = 30
_SAMPLE = 200


def has_times_of_day(cells: Cells) -> bool:
    day = day_column(cells)
    sample = cells[day][:: max(len(cells) // _SAMPLE, 1)] if day in cells.text else ()
    return any(re.search(_TIMED, text) for text in sample)


def cut_times_of_day(cells: Cells) -> None:
    """Done first and in compiled code, as a till has a different time on almost every line."""
    if has_times_of_day(cells):
        day = day_column(cells)
        days = pc.replace_substring_regex(pa.array(cells[day], pa.large_string()), _TIMED, r"\1\2")
        coded = days.dictionary_encode()
        cells.text[day] = np.array(coded.dictionary.to_pylist(), object)[coded.indices.to_numpy()]
        cells.note("Each line counts for its date, whatever its time of day.")


def pick_lines(cells: Cells, settings: Mapping[str, str]) -> None:
    """Leave out cancelled lines, and make returns negative."""
    cancelled, returns = _states(cells)
    if cancelled.any():
        answer = settings.get("cancelled_orders", "leave_out")
        choice = Choice.of("cancelled_orders", answer, leave_out="Leave them out", keep="Count them")
        fate = "left out" if answer == "leave_out" else "counted"
        rows = listed(cells.rows[cancelled].tolist())
        cells.offer(f"{so_many_are(int(cancelled.sum()), 'cancelled line')} {fate}: row {rows}.", choice)
        if answer == "leave_out":
            cells.keep(~cancelled)
            returns = returns[~cancelled]
    _fall_back_on_takings(cells)
    if "quantity" in cells.text and day_column(cells) in cells.text:
        _warn_of_doubles(cells)
        _warn_of_money(cells)
        _sign_returns(cells, returns, settings.get("returns", "net_off"))
        _leave_out_particulars(cells)


def _fall_back_on_takings(cells: Cells) -> None:
    """With nothing but money, the price may still give the pieces."""
    takings = [header for header in cells.text if _TAKINGS.search(words(header))]
    if (
        takings
        and "quantity" not in cells.text
        and day_column(cells) in cells.text
        and not any(not is_particular(header) for header in cells.text if header not in READABLE[cells.name])
    ):
        cells.uses[takings[0]] = "quantity"
        cells.rename({takings[0]: "quantity"})
        cells.units["quantity"] = "money"


def _states(cells: Cells) -> tuple[Bools, Bools]:
    """Which lines are cancelled, and which are returns. A column shows by its words that it says so."""
    cancelled, returns = np.zeros(len(cells), bool), np.zeros(len(cells), bool)
    if "cancelled" in cells.text:
        cancelled |= convert(cells.text.pop("cancelled"), lambda text: squash(text) not in _NO, bool)
    unknown = [h for h in cells.text if not cells.uses.get(cells.header(h), "?") and not re.search(r"\d", h)]
    for header in ["status"] * ("status" in cells.text) + unknown:
        if len(set(cells[header][:_SAMPLE])) > _FEW_STATES:
            continue
        codes, texts = distinct(cells[header])
        states = [squash(text) if len(text) < 30 else "" for text in texts[:1000]] + [""] * (
            len(texts) - 1000
        )
        gone, back = (
            np.array([bool(p.match(state)) for state in states], bool) for p in (_CANCELLED, _RETURN)
        )
        if re.search(r"pay|zahl", words(header)) or not (header == "status" or gone.any() or back.any()):
            continue
        if header == "status":  # there the word may come anywhere, as in "Customer cancelled"
            gone |= np.array([bool(_CANCELLED_WITHIN.search(text)) for text in texts], bool)
        cancelled, returns = cancelled | gone[codes], returns | back[codes]
        kept = [text for text, out in zip(texts, gone | back, strict=True) if text and not out]
        if header == "status" and kept:
            severity = "warning" if _DOUBTFUL.search(" ".join(kept).casefold()) else "note"
            states_kept = listed(list(map(quoted, kept)))
            message = f"Lines count where {quoted(cells.header(header))} is {states_kept}."
            cells.remark(message, severity=severity)  # type: ignore[arg-type]
        cells.uses[cells.header(header)] = "status"
        del cells.text[header]
    # A line marked "returned" that is already negative is the return itself, not the order that came back.
    negative = np.zeros(len(cells), bool)
    negative[cancelled] = [text.startswith("-") for text in cells["quantity"][cancelled]]
    return cancelled & ~negative, returns


def _signed(text: str) -> str:
    parts = _NEGATIVE.fullmatch(text) if text[-1:] in (")", "-") else None
    return f"-{parts[1] or parts[2]}" if parts else text.replace("−", "-")


def _negated(texts: Texts) -> Texts:
    return convert(texts, lambda text: text and f"-{_signed(text).lstrip('+-')}")


def _sign_returns(cells: Cells, marked: Bools, answer: str) -> None:
    if "returned" in cells.text:
        back = cells.text.pop("returned")
        rows = np.flatnonzero(convert(back, lambda text: bool(re.search("[1-9]", text)), bool))
        marked = np.append(marked, np.ones(len(rows), bool))
        cells.keep(np.append(np.arange(len(cells)), rows))
        cells.text["quantity"][len(back) :] = back[rows]
    if not marked.any() and not re.search("[-−(]", "".join(cells.texts(["quantity"]))):
        return
    quantity = convert(cells["quantity"], _signed)
    quantity[marked] = _negated(quantity[marked])
    cells.text["quantity"] = quantity
    negative = convert(quantity, lambda text: bool(re.match(r"\D{0,4}-.*[1-9]", text)), bool)
    if negative.any():
        fate = "taken off the day's quantity" if answer == "net_off" else "left out"
        cells.offer(f"{so_many_are(int(negative.sum()), 'return')} {fate}.", returns_choice(answer))
        cells.unchecked.add("quantity")
        if answer != "net_off":
            cells.keep(~negative)


def returns_choice(answer: str) -> Choice:
    return Choice.of(
        "returns", answer, net_off="Take them off the day's quantity", leave_out="Leave them out"
    )


def _warn_of_doubles(cells: Cells) -> None:
    """An export that was pasted twice would be added up to twice the demand."""
    half = len(cells) // 2
    if half > 1 and all(column[0] == column[half] for column in cells.text.values()):
        counts = np.bincount(groups(list(cells.text.values())))
        if len(counts) > 1 and (counts % 2 == 0).all():
            remedy = "If the export was pasted twice, delete one copy."
            cells.remark("Every line is there twice, and both count.", remedy, severity="warning")


def _warn_of_money(cells: Cells) -> None:
    sample = cells["quantity"][:_SAMPLE].tolist()
    with_cents = sum(bool(re.fullmatch(r"[\d.,' ]+[.,]\d\d?", text)) for text in sample)
    if (
        sounds_like_money(cells.header("quantity"))
        and "quantity" not in cells.units
        and 3 * with_cents > len(sample)
    ):
        message = (
            f"{quoted(cells.header('quantity'))} has decimals, so it may be money, but is read as a quantity."
        )
        remedy = f"If it is money, export the pieces sold, or set unit.{cells.name}.quantity to money."
        cells.remark(message, remedy, "quantity", "warning")


def _leave_out_particulars(cells: Cells) -> None:
    """An export has dozens of columns, and a warning for each would hide those that matter."""
    known = READABLE[cells.name]
    spare = [header for header in cells.text if header not in known and is_particular(header)]
    if spare and cells.title is not None:
        cells.note(f"Not needed, and left out: {listed(list(map(quoted, spare)), 12)}.")
        cells.text = {header: column for header, column in cells.text.items() if header not in spare}

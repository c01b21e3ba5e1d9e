"""Choose among the many columns of an export: the delivery date over the order date, pieces over money."""

import re
import unicodedata
from collections.abc import Callable, Collection

from solver.inputs.tables.cells import LEVELS, REPEAT, Cells, listed, quoted
from solver.inputs.tables.names import match_columns
from solver.inputs.tables.numerals import is_amount
from solver.inputs.tables.periods import period_in, period_kind
from solver.inputs.units.labels import BRACKETS, split_amount
from solver.inputs.units.parsing import meanings

_SAMPLE = 30
_DELIVERY = re.compile(
    r"deliv|\bdel\b|liefer|livr|lever|entreg|consegn|dostaw|needed|wanted|requ(ired|ested)|配送|交货"
)
_DISPATCH = re.compile(r"ship|d[ie]spatch|versand|\bdue\b|fulfil|commit|promis|schedul|business|trading")
_ORDERING = re.compile(
    r"order|bestel|auftrag|commande|pedido|creat|placed|enter|entry|invoic|rechnung|doc|beleg|post"
)
_NO_SALE_DAY = re.compile(r"expir|best before|use by|mhd|cancel|modif|updat|print|export|birth|pa(id|yment)")
_DATE = re.compile(r"date|datum|fecha|\bdata\b|day|\btag|jour|\bdag|time|zeit|\bwhen\b|\b(at|on)\b|日期")
_PIECES = re.compile(
    r"\b(qty|qnty|quantit|units|pcs|piece|count\b|items\b|sold\b|ordered"
    r"|st(ü|ue)ck|stuks|qt[eé]\b|cantidad|ilo[sś])"
    r"|menge|anzahl|aantal|antal|数量"
)
_NO_DEMAND = re.compile(
    r"return|retour|cancel|back ?order|stock|hand|\bper\b|\bm(in|ax)"
    r"|\b(low|high)\b|wast|short|free|\bout\b|spread"
    r"|customer|transaction|receipt|line count|\b(last|prev)"
)
_FULFILLED = re.compile(r"deliver|shipp|invoic|pick|confirm|geliefert|remain|open")
_MONEY = re.compile(
    r"sales|amount|value|revenue|turnover|takings|total|price|\b(net|gross|vat|tax)\b|discount|cost|margin|umsatz"
    r"|betrag|preis|wert|montant|prix|omzet|bedrag|prijs|importe|precio|ventas|[€$£]|\b(eur|usd|gbp)\b|金额"
)
_PARTICULARS = re.compile(
    r"\b(no|nr|num|number|id|ref|reference|po|line|pos|name|description)\b|#|nummer|receipt|ticket|transaction|\bbon"
    r"|till|cashier|currency|comment|note|remark|address|category|group|rep\b|channel"
)


def words(header: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[_.]", " ", unicodedata.normalize("NFKC", header))
    return spaced.casefold()


def day_column(cells: Cells) -> str:
    return "period" if "period" in cells.schema.columns else "date"


def preferred_columns(cells: Cells, fixed: Collection[str]) -> dict[str, str]:
    """The headers that are the day and the quantity. `fixed` are the columns that the user has chosen."""
    day = day_column(cells)
    plain = {name: header for header, name in match_columns(cells.name, list(cells.text)).items()}
    across = [header for header in cells.text if period_kind(header) in ("date", "weekday") or header == "1"]
    if across and day not in plain:  # a column for each period, beside which other dates and sums are asides
        return {}
    taken = {header for name, header in plain.items() if name not in (day, "quantity")}
    free = [
        h
        for h in list(cells.text)[:200]
        if h not in taken and not (REPEAT in h or LEVELS in h or period_kind(h))
    ]
    days = {h: _day_rank(cells, h, plain.get(day)) for h in free}
    best_day = plain.get(day) if day in fixed or "period" in cells.text else _best(days, plain.get(day))
    amounts = {h: _quantity_rank(cells, h, plain.get("quantity")) for h in free if h != best_day}
    best = "quantity" if "quantity" in cells.text else _best(amounts, plain.get("quantity"))
    if best_day and (others := [quoted(h) for h, rank in days.items() if rank and h != best_day]):
        cells.note(f"The day is taken from {quoted(cells.header(best_day))}, not from {listed(others)}.")
    if best and (others := [quoted(h) for h, rank in amounts.items() if rank and h != best]):
        cells.note(f"The quantity is taken from {quoted(cells.header(best))}, not from {listed(others)}.")
    return {header: name for header, name in ((best_day, day), (best, "quantity")) if header}


def _best(ranks: dict[str, float], usual: str | None) -> str | None:
    return max((header for header in ranks if ranks[header]), key=ranks.__getitem__, default=usual)


def _mostly(cells: Cells, header: str, test: Callable[[str], object]) -> bool:
    texts = [text for text in cells[header][:: max(len(cells) // _SAMPLE, 1)] if text]
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def _day_rank(cells: Cells, header: str, usual: str | None) -> float:
    name = words(header)
    if _NO_SALE_DAY.search(name) or not any(p.search(name) for p in (_DATE, _DELIVERY, _DISPATCH)):
        return 1 if header == usual else 0
    # "Delivery no" holds numbers that would pass for spreadsheet dates.
    dated = _mostly(
        cells, header, lambda text: period_kind(text) == "date" and (_DATE.search(name) or not text.isdigit())
    )
    if not dated:
        by_weekday = _DELIVERY.search(name) and _mostly(
            cells, header, lambda text: period_kind(text) == "weekday"
        )
        return 1 if header == usual else 0.5 if by_weekday else 0
    rank = (
        5 if _DELIVERY.search(name) else 4 if _DISPATCH.search(name) else 2 if _ORDERING.search(name) else 3
    )
    return rank + 0.5 * (header == usual)


def _quantity_rank(cells: Cells, header: str, usual: str | None) -> float:
    name = words(header)
    if header == usual:
        return 1 if _MONEY.search(name) or name == "orders" or _mostly(cells, header, is_money) else 4
    # In "rye (pcs)" the brackets hold only the unit of a product's column.
    name = name if _MONEY.search(name) else BRACKETS.sub("", name)
    counts = _PIECES.search(name) or any(
        u.top and u.top.kind in ("mass", "pack", "count") for u in meanings(header)
    )
    if (
        not counts
        or period_in(header)
        or _NO_DEMAND.search(name)
        or re.search(r"price|cost|value|amount|[€$£]", name)
    ):
        return 0
    if not _mostly(cells, header, lambda text: is_amount(text.strip("()-"))):
        return 0
    return 2 if _FULFILLED.search(name) or not _PIECES.search(name) else 3


def is_money(text: str) -> bool:
    amount = split_amount(text)
    return bool(amount) and any(
        unit.top and unit.top.kind == "money" for unit in meanings(amount[1] if amount else "")[:1]
    )


def sounds_like_money(header: str) -> bool:
    return bool(_MONEY.search(words(header))) and not _PIECES.search(words(header))


def is_particular(header: str) -> bool:
    """Whether an export has this column for its own bookkeeping, as it has order numbers and prices."""
    name = words(header)
    return any(pattern.search(name) for pattern in (_PARTICULARS, _MONEY, _DATE, _ORDERING, _PIECES))

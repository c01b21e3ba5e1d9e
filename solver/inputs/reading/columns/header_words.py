"""What the words of a header suggest that its column holds. The points count towards a whole mapping."""

import re
import unicodedata

from solver.inputs.tables.cells import Cells
from solver.inputs.tables.periods import period_in
from solver.inputs.units.labels import BRACKETS, split_amount
from solver.inputs.units.parsing import meanings, terms_named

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
    r"\b(qty|qnty|quantit|units|unit sales|pcs|piece|count\b|items\b|sold\b|ordered"
    r"|st(ü|ue)ck|stuks|qt[eé]\b|cantidad|ilo[sś])"
    r"|menge|anzahl|aantal|antal|数量"
)
_NO_DEMAND = re.compile(
    r"return|retour|cancel|back ?order|stock|hand|\bper\b|\bm(in|ax)"
    r"|\b(low|high)\b|wast|short|free|\bout\b|spread"
    r"|(customer|transaction|receipt)(?!.*(qty|quantit))|line count|\b(last|prev)"
)
_FULFILLED = re.compile(r"deliver|shipp|invoic|pick|confirm|geliefert|remain|open")
_MONEY = re.compile(
    r"sales|money|spent|amount|value|revenue|turnover|takings|total|price|\b(net|gross|vat|tax)\b|discount|cost|margin|umsatz"
    r"|betrag|preis|wert|montant|prix|omzet|bedrag|prijs|importe|precio|ventas|[€$£]|\b(eur|usd|gbp)\b|金额"
)
_PARTICULARS = re.compile(
    r"\b(no|nr|num|number|id|ref|reference|po|line|pos|name|description)\b|#|nummer|receipt|ticket|transaction|\bbon(\b|n)"
    r"|\btill|cashier|currency|comment|note|remark|address|category|group|rep\b|channel"
)
_SHOP = re.compile(
    r"store|shop|outlet|branch|retailer|\bsite\b|location|venue|filial|standort|magasin|boutique|tienda|sucursal"
    r"|winkel|negozio|punto v|\bloja|butik|sklep|门店|店舗|매장"
)
_CUSTOMER = re.compile(r"customer|client|account|ship to|partner|kunde|klant|debtor|客户")
_PRODUCT = re.compile(
    r"produ[ck]t|produit|prodotto|produto|item|arti[ckg]|artícul|\b(sku|plu|ean|upc|gtin)\b|\bart\W+n|barcode"
    r"|stock ?code|descri[pzç]|bezeichnung|libell|d[eé]signation|omschrijving|商品|상품"
)
_ATTRIBUTE = re.compile(
    r"categor|group|grupp|type|famil|class|d(epartmen|ep)t|\b(line|size|area|region)$|manager|price|preis|cost"
    r"|amount|value|note|status|total|tax"
    r"|discount|modifier|phone|mail|address|weight|\b(qty|quantity|count)\b"
)
_RECEIPT = re.compile(r"receipt|ticket|transa[ck]|\bbon|invoice|beleg|\border|basket|\b(bill|check)\b")
_PRICE = re.compile(r"price|preis|prix|prijs|precio|prezzo|pre[cç]o|\bpris\b|单价")
_NO_PRICE = re.compile(r"cost|purchase|wholesale|einkauf|achat|tax|\b(name|list|point)\b")
_DISCOUNT = re.compile(r"discount|rabat|remise|korting|descuento|sconto|promo|折扣")


def words(header: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[_.]", " ", unicodedata.normalize("NFKC", header))
    return spaced.casefold()


def day_column(cells: Cells) -> str:
    return "period" if "period" in cells.schema.columns else "date"


def day_points(header: str) -> float:
    """For a column of dates: the delivery first, then the dispatch, a plain date and the order."""
    name = words(header)
    if _NO_SALE_DAY.search(name):
        return 0
    if _DELIVERY.search(name) or _DISPATCH.search(name):
        return 5 if _DELIVERY.search(name) else 4
    return 1.5 if not _DATE.search(name) else 2 if _ORDERING.search(name) else 3


def names_a_date(header: str) -> bool:
    return bool(_DATE.search(words(header)))


def shop_points(header: str, table: str) -> float:
    """A customer is the shop in a supplier's orders, but seldom in a till's lines."""
    name = words(header)
    points = 3.5 if _SHOP.search(name) else (2, 3)[table == "demand"] if _CUSTOMER.search(name) else 0
    return 0 if _ATTRIBUTE.search(name) else points


def is_attribute(header: str) -> bool:
    """Whether it says something of a shop or a product, such as its type, and so is not the thing itself."""
    return bool(_ATTRIBUTE.search(words(header)))


def is_customer(header: str) -> bool:
    return bool(_CUSTOMER.search(words(header)))


def product_points(header: str) -> float:
    name = words(header)
    if _SHOP.search(name) or _CUSTOMER.search(name):
        return 0
    if _PRODUCT.search(name):
        return 1 if _ATTRIBUTE.search(name) else 3.5
    return 0.5 * bool(re.search(r"\bname\b", name))


def quantity_points(header: str) -> float:
    """For a column of numbers: pieces ordered, then pieces delivered or a mere unit."""
    name = words(header)
    # In "rye (pcs)" the brackets hold only the unit of a product's column.
    name = name if _MONEY.search(name) else BRACKETS.sub("", name)
    unit = re.sub(r"\b(total|gesamt|weight|gewicht)\b", "", name)
    counts = _PIECES.search(name) or terms_named(unit, "mass", "pack", "count")
    priced = re.search(r"price|cost|value|amount|[€$£]", name)
    if not counts or priced or period_in(header) or is_no_demand(name):
        return 0
    return 2 if _FULFILLED.search(name) or not _PIECES.search(name) else 3


def is_no_demand(header: str) -> bool:
    return bool(_NO_DEMAND.search(words(header)))


def names_a_receipt(header: str) -> bool:
    return bool(_RECEIPT.search(words(header))) and not names_a_date(header) and not sounds_like_money(header)


def names_a_price(header: str) -> bool:
    name = words(header)
    return bool(_PRICE.search(name)) and not _NO_PRICE.search(name) and not _DISCOUNT.search(name)


def names_a_discount(header: str) -> bool:
    return bool(_DISCOUNT.search(words(header))) and not _PRICE.search(words(header))


def is_money(text: str) -> bool:
    amount = split_amount(text)
    return amount is not None and any(unit.kind == "money" for unit in meanings(amount[1])[:1])


def sounds_like_money(header: str) -> bool:
    return bool(_MONEY.search(words(header))) and not _PIECES.search(words(header))


def is_particular(header: str) -> bool:
    """Whether an export has this column for its own bookkeeping, as it has order numbers and prices."""
    name = words(header)
    return any(pattern.search(name) for pattern in (_PARTICULARS, _MONEY, _DATE, _ORDERING, _PIECES))

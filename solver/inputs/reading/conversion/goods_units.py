"""What a kilogram, a dozen or a crate comes to in the units in which each product is planned."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import Cells, distinct, to_number
from solver.inputs.tables.settings import size_setting
from solver.inputs.units.parsing import UnitTerm, meanings, singular, terms_named

_PIECE = UnitTerm("count", "pieces")
_BASE = {"mass": UnitTerm("mass", "kg"), "volume": UnitTerm("volume", "litres")}
_KEPT = ("kg", "tonnes", "pounds", "litres", "hectolitres")  # a business may plan in these


def goods_term(text: str) -> UnitTerm:
    """A word that is not known is taken to name a kind of pack."""
    tops = terms_named(text, "goods", "count", "pack", *_BASE)
    return tops[0] if tops else UnitTerm("pack", f"{singular(text.casefold())}s")


@dataclass
class GoodsUnits:
    tables: Mapping[str, Cells]
    settings: Mapping[str, str]
    products: Sequence[str]
    sold_in: Mapping[str, set[str]]  # the units that the demand states, by product

    @cached_property
    def planned_in(self) -> list[UnitTerm | None]:
        """By product. None where neither the setting nor the demand says."""
        named = self.settings.get("unit", "")
        if named and (term := goods_term(named)).kind != "goods":
            return [term if meanings(named) else UnitTerm("count", term.name)] * len(self.products)
        return [
            self._as_sold(i, self.sold_in.get(name) or self.sold_in.get("", set()))
            for i, name in enumerate(self.products)
        ]

    @property
    def name(self) -> str:
        """What the goods are counted in, in the plural."""
        names = {term.name if term else "units" for term in self.planned_in}
        name = self.settings.get("unit") or (names.pop() if len(names) == 1 else "units")
        if name.endswith("s") or len(name) <= 2:
            return name
        return f"{name[:-1]}ves" if name.endswith("f") else f"{name}es" if name.endswith("x") else f"{name}s"

    def _as_sold(self, product: int, units: set[str]) -> UnitTerm | None:
        terms = sorted(
            {goods_term(unit) for unit in units}, key=lambda term: (term.name == "pallets", term.name)
        )
        terms = [term for term in terms if term.kind != "goods" or len(terms) > 1]
        if not terms:
            return None
        if any(term.kind in ("count", "goods") for term in terms):
            return _PIECE
        weight = self._given("weight_kg")[product]
        for kind, base in _BASE.items():
            if alike := [term for term in terms if term.kind == kind]:
                own = alike[0] if len(alike) == 1 and alike[0].name in _KEPT else base
                weighed = kind == "mass" and not np.isnan(weight) and not np.isclose(weight, own.size)
                return _PIECE if weighed else own
        return _PIECE if any(self._pack(term, product) > 0 for term in terms) else terms[0]

    def _given(self, column: str) -> Floats:
        products = self.tables["products"]
        return products.given(column) if len(products) else np.full(len(self.products), np.nan)

    def _pack(self, term: UnitTerm, product: int) -> float:
        """The units in one pack, where a setting or a table says."""
        if (size := self.settings.get(size_setting(term.name))) is not None:
            return to_number(size)
        crates = self.tables["crates"]
        used = np.flatnonzero(crates["enabled"] != "no")
        named = [i for i in used if goods_term(crates["crate"][i]).name == term.name]
        if term.name == "cases" and self._given("case_size")[product] > 0:
            return float(self._given("case_size")[product])
        sizes = set(crates.given("capacity")[named or (used if term.name == "crates" else [])].tolist())
        return sizes.pop() if len(sizes) == 1 else np.nan

    def sizes(self, term: UnitTerm) -> Floats:
        """[product]: the units of goods in one of these; nan where nothing says."""
        return np.array([self._size(term, i, own) for i, own in enumerate(self.planned_in)])

    def _size(self, term: UnitTerm, product: int, own: UnitTerm | None) -> float:
        if term.kind == "goods":
            return term.size
        if own and own.kind == term.kind and (own.kind != "pack" or own.name == term.name):
            return term.size / own.size
        if own and singular(own.name) == singular(term.name):
            return 1.0
        if term.kind == "pack" or size_setting(term.name) in self.settings:
            return self._pack(term, product)
        if term.kind == "count":
            return term.size if own is None or own.kind == "pack" else np.nan
        if term.kind == "mass":
            weight = self._given("weight_kg")[product]
            return term.size / weight if weight > 0 else term.size if own is None else np.nan
        price = self._given("price")[product]
        return term.size / price if term.kind == "money" and price > 0 else np.nan


def units_sold_in(demand: Cells) -> dict[str, set[str]]:
    """The units of goods that the demand states for each product, or under "" for all."""

    def of_goods(text: str) -> bool:
        return bool(text) and not any(unit.kind in ("", "money") for unit in meanings(text)[:1])

    common = {unit for unit in demand.units.values() if meanings(unit) and of_goods(unit)}
    found = {"": common}
    if demand.cell_units:
        codes, products = distinct(demand["product"])
        for units in {id(units): units for units in demand.cell_units.values()}.values():
            positions, texts = distinct(units)
            for pair in np.unique(codes * len(texts) + positions).tolist():
                product, text = products[pair // len(texts)], texts[pair % len(texts)]
                found.setdefault(product, set()).update([text] if of_goods(text) else common)
    return found

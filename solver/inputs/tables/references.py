"""Check that ids are given once, and that tables refer only to ids that exist."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from solver.inputs.schema import limits
from solver.inputs.tables.cells import REPEAT, Cells, convert, distinct, groups, listed, matching, quoted
from solver.inputs.tables.names import did_you_mean
from solver.inputs.tables.values import read_id

_HOME = {
    "site": "plant or retailers",
    "plant": "plant",
    "retailer": "retailers",
    "product": "products",
    "crate": "crates",
}


@dataclass(frozen=True)
class Ids:
    site: tuple[str, ...]
    product: tuple[str, ...]
    crate: tuple[str, ...]  # switched off or not
    n_plants: int = 1

    @property
    def plant(self) -> tuple[str, ...]:
        return self.site[: self.n_plants]

    @property
    def retailer(self) -> tuple[str, ...]:
        return self.site[self.n_plants :]


def _fold(text: str) -> str:
    return " ".join(text.casefold().split())


def _spellings(ids: Sequence[str], names: Sequence[str] = ()) -> dict[str, str]:
    """The id for each loose spelling, or name, that fits only one."""
    found: dict[str, str] = {}
    for texts in (names, ids):
        owners: dict[str, set[str]] = {}
        for text, owner in zip(texts, ids, strict=False):
            owners.setdefault(_fold(text), set()).add(owner)
        found |= {key: min(group) for key, group in owners.items() if key and len(group) == 1}
    return found


def exact_ids(texts: Sequence[str], ids: Sequence[str], names: Sequence[str] = ()) -> dict[str, str]:
    """The id for each of the texts that has one."""
    known, loose = set(ids), _spellings(ids, names)
    found = {text: text if text in known else loose.get(_fold(text), "") for text in texts}
    return {text: name for text, name in found.items() if name}


def sales_table(tables: Mapping[str, Cells]) -> Cells:
    return tables["demand"] if len(tables["demand"]) else tables["history"]


def _sold(tables: Mapping[str, Cells]) -> list[str]:
    return [text for text in distinct(sales_table(tables)["product"])[1] if text]


def tidy_references(tables: Mapping[str, Cells]) -> Ids:
    """Give every reference the exact spelling of its id, and report those that have none."""
    plant, retailers = tables["plant"], tables["retailers"]
    _name_the_unnamed(tables)
    ids = Ids(
        (*plant["id"], *retailers["id"]),
        _product_ids(tables),
        tuple(tables["crates"]["crate"]),
        len(plant),
    )
    limits.refuse_large_network(len(retailers), 1, len(ids.product), "products")
    clash = np.isin(retailers["id"], ids.plant) & (retailers["id"] != "")
    retailers.report(
        clash, "id", lambda i: (f"{quoted(retailers['id'][i])} is the plant's id.", "Change one of them.")
    )
    names = {"plant": tuple(plant["name"]), "retailer": tuple(retailers["name"])}
    names["site"] = names["plant"] + names["retailer"]
    referring = [cells for cells in tables.values() if cells.name != "history"]
    for cells in referring:
        for name, column in cells.schema.columns.items():
            if (kind := column.refers_to) and name in cells.text:
                _match(cells, name, kind, getattr(ids, kind), names.get(kind, ()))
        _report_blanks(cells, ids)
    if "to" not in tables["distances"].text:
        _match_matrix(tables["distances"], ids.site, names["site"])
    return ids


def _name_the_unnamed(tables: Mapping[str, Cells]) -> None:
    """Sites with only a name go by it, and the only row of a table needs no id."""
    for cells in (tables["plant"], tables["retailers"]):
        if "name" in cells.text and not (cells["id"] != "").any():
            cells.text = {"id": cells["id"]} | cells.text | {"id": convert(cells["name"], read_id)}
    sold = _sold(tables)
    only = {"plant": "Plant", "vehicles": "vehicle", "crates": "crate", "products": (*sold, "product")[0]}
    for name, text in only.items():
        cells, key = tables[name], tables[name].schema.keys[0]
        if len(cells) == 1 and not cells[key][0]:
            cells.text = {key: cells[key]} | cells.text | {key: np.array([text], object)}


def _product_ids(tables: Mapping[str, Cells]) -> tuple[str, ...]:
    if len(tables["products"]):
        return tuple(tables["products"]["product"])
    sold = {_fold(text): text for text in reversed(_sold(tables))}
    return tuple(reversed(sold.values())) or ("product",)


def _match(cells: Cells, column: str, kind: str, ids: Sequence[str], names: Sequence[str]) -> None:
    known = {"", *ids}
    if not any(ids) and kind != "crate" or known.issuperset(cells.texts([column])):
        return
    loose = _spellings(ids, names)
    texts = convert(cells[column], lambda text: text if text in known else loose.get(_fold(text), text))
    cells.text[column] = texts
    unknown = matching(texts, lambda text: text not in known)
    if unknown.any() and (cells.name in ("distances", "events", "overrides") or not ids):
        message = f"There is no {kind} {listed(distinct(texts[unknown])[1])}, so it is ignored here."
        cells.remark(message, column=column, severity="warning")
        return
    remedies: dict[str, str] = {}

    def describe(i: int) -> tuple[str, str]:
        if texts[i] not in remedies:
            otherwise = f"Correct it, or add it to the {_HOME[kind]} table."
            remedies[texts[i]] = did_you_mean(texts[i], ids if len(remedies) < 10 else (), otherwise)
        return f"There is no {kind} {quoted(texts[i])}.", remedies[texts[i]]

    cells.report(unknown, column, describe)


def _match_matrix(cells: Cells, ids: Sequence[str], names: Sequence[str]) -> None:
    known, loose = set(ids), _spellings(ids, names)
    sites = {header: read_id(header) for header in cells.text if header != "from"}
    cells.rename({old: new if new in known else loose.get(_fold(new), old) for old, new in sites.items()})
    unknown = [header for header in cells.text if header != "from" and header not in known]
    for header in unknown:
        if REPEAT in header:
            cells.remark(f"{quoted(header.split(REPEAT)[0])} has two columns.", "Keep one of them.", header)
    if unknown:
        cells.remark(f"There is no site {listed(unknown)}, so it is ignored here.", severity="warning")


def _report_blanks(cells: Cells, ids: Ids) -> None:
    for name, column in cells.schema.columns.items():
        several = column.blank == "the only one" and len(ids.product) > 1
        if several and len(cells) and name not in cells.text:
            cells.remark("There are several products, but no product column.", "Add one.", name)
        elif column.required or several:
            cells.flag_blanks(name, column.label.lower())


def report_repeats(cells: Cells) -> None:
    keys = [key for key in cells.schema.keys if key in cells.text]
    if len(cells) < 2 or not keys:
        return
    group = groups([cells[key] for key in keys])
    first = np.unique(group, return_index=True)[1][group]
    remedy = "Add them up in one row, or delete one." if "quantity" in cells.schema.columns else ""

    def describe(i: int) -> tuple[str, str]:
        what = ", ".join(f"{key} {quoted(cells[key][i])}" for key in keys if cells[key][i])
        return f"This repeats row {cells.rows[first[i]]}: {what}.", remedy or "Change or delete one of them."

    cells.report((first != np.arange(len(cells))) & (cells[keys[0]] != ""), keys[0], describe)

"""What was decided when the working tables were read, for the cells and the files that come later."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from solver.inputs.reading.conversion.goods_units import goods_term
from solver.inputs.reading.mending import column_of, mended, unit_of
from solver.inputs.schema.extras import SALES_TABLES
from solver.inputs.schema.types import Tables
from solver.inputs.tables.cells import Mending
from solver.inputs.tables.edit import Change, apply_changes, setting_text
from solver.inputs.units.parsing import meanings

_SIZES = {"mass": "weight_kg", "pack": "case_size"}  # the column of products that turns each into pieces


class Original(NamedTuple):
    """A table as its file had it, while the working table is still what came of that."""

    frame: pd.DataFrame | None  # None for one that was taken from the sales
    settings: Mapping[str, str]
    tidy: pd.DataFrame


@dataclass(frozen=True)
class HowRead:
    mending: Mapping[str, Mending] = field(default_factory=dict)  # by table
    measures: Mapping[str, str] = field(default_factory=dict)  # as `Tidy.measures`
    originals: Mapping[str, Original] = field(default_factory=dict)  # too large to be saved

    def mended(self, table: str, row: Mapping[str, str], header: str, typed: str) -> str:
        """`row` is as it stood before the typing."""
        column = column_of(table, header)
        if column is None or table not in self.mending:
            return typed
        return mended(self.mending[table], column, row.get("product", ""), row.get(header, ""), typed)

    def unit(self, table: str, row: Mapping[str, str], header: str) -> str:
        """In which a number that is typed over this cell will be read, if not the schema's."""
        column, how = column_of(table, header), self.mending.get(table)
        return unit_of(how, column, row.get("product", ""), row.get(header, ""))[0] if column and how else ""

    def as_before(
        self, working: Tables, incoming: Mapping[str, pd.DataFrame]
    ) -> tuple[dict[str, pd.DataFrame], dict[str, Original]]:
        """The working tables, taken back to before they were converted, and the originals that served.

        Read along with the incoming ones, they then give what all the files would have given together.
        """
        intact = {
            name: original
            for name, original in self.originals.items()
            if name in working and _same(working[name], original.tidy)
        }
        sales = {*SALES_TABLES} & working.keys()
        anew = sales <= {*intact, *incoming}
        used = {
            name: original
            for name, original in intact.items()
            if (anew if original.frame is None else name not in incoming)
        }
        tables = {name: used[name].frame if name in used else frame for name, frame in working.items()}
        found = {name: frame for name, frame in tables.items() if frame is not None}
        measures = dict(self.measures) if anew else self._measures(working, incoming)
        if measures and not anew:
            for name in {*sales, "stock"} & found.keys() - used.keys():
                found[name] = _with_units(found[name], measures)
        if set(map(goods_term, measures.values())) == {goods_term(setting_text(working, "unit"))}:
            found = dict(apply_changes(found, [Change.of_setting("unit", "")]))
        return found, used

    def _measures(self, working: Tables, incoming: Collection[str]) -> dict[str, str]:
        """Of goods that a new list of products may turn into pieces. In a saved scenario the unit tells."""
        unit = setting_text(working, "unit")
        size = _SIZES.get(goods_term(unit).kind) if meanings(unit) else None
        unsized = size and size not in working.get("products", ())
        return {} if "products" not in incoming else dict(self.measures) or ({"": unit} if unsized else {})

    def frame(self) -> pd.DataFrame:
        mending = {
            table: [how.date_order, how.marks, [[*place, *unit] for place, unit in how.units.items()]]
            for table, how in self.mending.items()
        }
        return pd.DataFrame({"json": [json.dumps([mending, dict(self.measures)])]}, dtype=str)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame | None) -> "HowRead":
        mending, measures = ({}, {}) if frame is None else json.loads(frame["json"].iloc[0])
        return cls(
            {
                table: Mending(order, marks, {(a, b, c): (unit, size) for a, b, c, unit, size in units})
                for table, (order, marks, units) in mending.items()
            },
            measures,
        )


def _same(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    return one is other or one.reset_index(drop=True).equals(other.reset_index(drop=True))


def _with_units(frame: pd.DataFrame, measures: Mapping[str, str]) -> pd.DataFrame:
    products = frame["product"].astype(str) if "product" in frame else pd.Series("", frame.index)
    common = set(measures.values())
    otherwise = measures.get("", common.pop() if len(common) == 1 and "product" not in frame else "")
    return frame.astype(str).assign(unit=products.map(measures).fillna(otherwise).astype(str))

"""The names by which a table's cells and headers can be told to be sites or products."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from solver.inputs.reading.columns.header_words import product_points
from solver.inputs.schema.extras import SALES_TABLES
from solver.inputs.tables.cells import Cells, Texts
from solver.inputs.tables.values import read_id


def folded(text: str) -> str:
    return " ".join(read_id(text).casefold().split())


def other_names(products: Cells) -> dict[str, Texts]:
    """The columns of a list of products that could name them as well as their ids do."""
    return {
        header: texts
        for header, texts in products.text.items()
        if header not in products.schema.columns
        and len(set(texts) - {""}) == len(texts)
        and product_points(header) + 3 * (header.casefold() in ("name", "code")) > 2
    }


@dataclass(frozen=True)
class KnownIds:
    retailer: frozenset[str] = frozenset()
    product: frozenset[str] = frozenset()
    site: frozenset[str] = frozenset()
    shops: int = 0  # how many are listed
    products: int = 0

    @classmethod
    def of(cls, tables: Mapping[str, Cells]) -> "KnownIds":
        def names(table: str, *columns: str) -> frozenset[str]:
            return frozenset(
                folded(text) for name in columns for text in tables[table][name][:10_000] if text
            )

        retailers = names("retailers", "id", "name")
        return cls(
            retailers,
            names("products", "product"),
            retailers | names("plant", "id", "name"),
            len(tables["retailers"]),
            len(tables["products"]),
        )

    def with_mentioned(self, tables: Mapping[str, Cells]) -> "KnownIds":
        """With the products of any table but the sales, and with whatever else their list calls them."""
        columns = [cells["product"] for cells in tables.values() if cells.name not in SALES_TABLES]
        columns += other_names(tables["products"]).values()
        return replace(self, product=frozenset(folded(t) for c in columns for t in set(c[:10_000]) if t))

    def among(self, kind: str, texts: Iterable[str]) -> list[str]:
        return [text for text in texts if folded(text) in getattr(self, kind)]

"""The names by which a table's cells and headers can be told to be sites or products."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from solver.inputs.tables.cells import Cells
from solver.inputs.tables.values import read_id


def folded(text: str) -> str:
    return " ".join(read_id(text).casefold().split())


@dataclass(frozen=True)
class KnownIds:
    retailer: frozenset[str] = frozenset()
    product: frozenset[str] = frozenset()
    site: frozenset[str] = frozenset()

    @classmethod
    def of(cls, tables: Mapping[str, Cells]) -> "KnownIds":
        def names(table: str, *columns: str) -> frozenset[str]:
            return frozenset(
                folded(text) for name in columns for text in tables[table][name][:10_000] if text
            )

        retailers = names("retailers", "id", "name")
        return cls(retailers, names("products", "product"), retailers | names("plant", "id", "name"))

    def among(self, kind: str, texts: Iterable[str]) -> list[str]:
        return [text for text in texts if folded(text) in getattr(self, kind)]

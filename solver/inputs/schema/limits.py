"""The largest input that is accepted."""

import math
from collections.abc import Sequence

from solver.inputs.schema.problems import InputError, Problem

RETAILERS = 5_000
PERIODS = 400
PRODUCTS = 1_000
DEMAND_CELLS = 2_000_000  # retailers x periods x products
ARRAY_CELLS = 30_000_000  # of one array such as the prices
SEARCHED_PRICES = 30_000_000  # sites x periods squared. Each takes up to 32 bytes, in several copies
ROWS = 3_000_000  # a till has several lines for a shop, product and day
SHEET_CELLS = 40_000_000
COLUMNS = RETAILERS + 100
SHEET_ROWS = 1_048_575  # under the header of a workbook's sheet
FILE_MB = 200
UNPACKED_MB = 500
FILES = 200
HISTORY_ROWS = 20_000_000
HISTORY_CELLS = 160_000_000
HISTORY_MB = UNPACKED_MB
HISTORY_DAYS = 20_000
DECODED_MB = 2_000  # of the text in a Parquet file, which holds a repeated value only once
ID_LENGTH = 200
EVENT_KINDS = 60


def refuse_over(count: float, limit: int, what: str, remedy: str, table: str | None = None) -> None:
    if count > limit:
        message = f"There are {count:,.0f} {what}, and the limit is {limit:,}."
        raise InputError(Problem(message, remedy, table))


def refuse_large_network(retailers: int, periods: int = 1, products: int = 1, table: str = "demand") -> None:
    refuse_over(retailers, RETAILERS, "retailers", "Split the network into regions.", table)
    refuse_over(periods, PERIODS, "periods", "Plan a shorter horizon, or use longer periods.", table)
    refuse_over(products, PRODUCTS, "products", "Group similar products.", table)
    what = "combinations of retailer, period and product"
    refuse_over(retailers * periods * products, DEMAND_CELLS, what, "Plan fewer of one of them.", table)


def refuse_bytes(size: int, limit_mb: int = FILE_MB, verb: str = "holds") -> None:
    if size > limit_mb * 2**20:
        message = f"It {verb} {math.ceil(size / 2**20):,} MB, and the limit is {limit_mb} MB."
        raise InputError(Problem(message, "Leave out what is not needed, or plan a smaller network."))


def refuse_files(sizes: Sequence[int], largest_mb: int = FILE_MB) -> None:
    """The files of one folder, zip or upload."""
    refuse_over(len(sizes), FILES, "files", "Keep only the scenario's tables.")
    refuse_bytes(sum(sizes), UNPACKED_MB, "comes to")
    refuse_bytes(max(sizes, default=0), largest_mb, "has a file of")

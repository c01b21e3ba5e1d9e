"""An invented till's lines, to be written in the ways that exports have them."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from solver.inputs.tables.history import quantities
from solver.scenario.load import read_tidy

PRODUCTS = np.array(
    ["Rye loaf", "Bun", "Sunday roast", "Scone", "Tortilla", "Seed roll", "Plum tart", "Flan"]
)
SHOPS = np.array(["Quay", "Market Hall"])


def till(seed=0, days=28, receipts=6):
    """A row for each line, with all that any export might say of it."""
    draw, count = np.random.default_rng(seed), days * receipts
    receipt = np.repeat(np.arange(count), draw.integers(1, 4, count))
    product = draw.integers(0, len(PRODUCTS), len(receipt))
    at = pd.Timestamp("2027-01-11 07:00") + pd.to_timedelta(
        receipt // receipts * 1440 + receipt % receipts * 97, "min"
    )
    lines = {
        "at": at,
        "day": at.strftime("%Y-%m-%d"),
        "time": at.strftime("%H:%M"),
        "receipt": receipt + 4001,
        "shop": SHOPS[receipt % 2],
        "shop_no": 3 + 2 * (receipt % 2),
        "customer": draw.integers(1, 900, count)[receipt],
        "item": PRODUCTS[product],
        "code": product + 71001,
        "group": np.where(product % 2, "Sweet", "Savoury"),
        "qty": draw.choice([1, 1, 1, 2, 3, 6], len(receipt)),
        "price": (0.85 + 0.4 * product).round(2),
        "paid": draw.choice(["Cash", "Card", "Transfer"], count)[receipt],
    }
    return pd.DataFrame(lines).assign(amount=lambda lines: (lines.qty * lines.price).round(2))


def export(lines, sep=",", decimal=".", **columns):
    """Each keyword is a header, with the till's column or any values for it."""
    given = {header: lines[of] if isinstance(of, str) else of for header, of in columns.items()}
    return pd.DataFrame(given).to_csv(index=False, sep=sep, decimal=decimal, lineterminator="\n")


def read(text, name="history.csv", given=None, **others):
    with TemporaryDirectory() as folder:
        for file, content in ({name: text} | {f"{n}.csv": c for n, c in others.items()}).items():
            Path(folder, file).write_text(content, encoding="utf-8")
        return read_tidy(folder, settings=given)


def sold(history):
    rows = history[["date", "retailer", "product"]].astype(str).itertuples(index=False, name=None)
    return {keys: amount for keys, amount in zip(rows, quantities(history), strict=True) if amount}


def truth(lines, shop="shop", item="item"):
    keys = [
        lines.day,
        lines[shop].astype(str) if shop in lines else [shop] * len(lines),
        lines[item].astype(str),
    ]
    return lines.qty.groupby([np.asarray(key) for key in keys]).sum().to_dict()


def said(tidy, severity=None):
    problems = (p for p in tidy.problems if p.table != "plant" and severity in (None, p.severity))
    return " ".join(map(str, problems))

"""What a backtest has found so far, as tables and in words."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from solver.inputs.tables.cells import listed
from solver.plans.wording import amount, counted, listing, percent
from solver.scenario.scenario import Settings

PLANNED, USUAL, BUFFERED, STANDING = "planned", "usual", "usual_with_buffer", "standing_orders"
AMOUNTS = ["demand", "missed", "waste", "margin", "lost_margin"]


@dataclass(frozen=True, eq=False)
class Backtest:
    days: pd.DataFrame  # by date and policy: AMOUNTS, and profit with the change in stock at its cost
    products: pd.DataFrame  # by product and policy: AMOUNTS
    forecast: dict[str, float]  # error, usual_error and in_band, over all the days that were asked for
    buffer: float  # of the usual rule, the best in hindsight
    asked: int  # days
    notes: list[str]

    @property
    def done(self) -> int:
        return int(self.days["date"].nunique())

    @property
    def labels(self) -> dict[str, str]:
        """Of the policies that were traded."""
        labels = {PLANNED: "FreshRoute", USUAL: "Usual rule", BUFFERED: f"Usual rule + {self.buffer:.0%}"}
        return labels | ({STANDING: "Standing orders"} if (self.days["policy"] == STANDING).any() else {})

    def summary(self) -> pd.DataFrame:
        """A row for each policy. `margin_lost` is waste at cost plus missed margin, over all margin."""
        sums = self.days.groupby("policy", sort=False)[[*AMOUNTS, "profit"]].sum()
        errors = [self.forecast["error" if policy == PLANNED else "usual_error"] for policy in sums.index]
        shares: dict[str, Any] = {
            "availability": 1 - sums["missed"] / sums["demand"].where(sums["demand"] > 0),
            "margin_lost": sums["lost_margin"] / sums["margin"].where(sums["margin"] > 0),
            "forecast_error": errors,
            "in_band": [self.forecast["in_band"] if policy == PLANNED else np.nan for policy in sums.index],
        }
        return sums[["demand", "waste", "profit"]].assign(**shares).reset_index()

    def verdict(self, settings: Settings) -> list[str]:
        """Against the most profitable rival, with each way in which it did no better."""
        rows = self.summary().set_index("policy").to_dict("index")
        rival = max(list(self.labels)[1:], key=lambda policy: rows[policy]["profit"])
        ours, theirs = rows[PLANNED], rows[rival]
        gain, name = ours["profit"] - theirs["profit"], f"the {self.labels[rival].lower()}"
        share = f" ({percent(abs(gain / theirs['profit']))})" if theirs["profit"] else ""
        money = f"{amount(abs(gain), settings.currency)}{share} {'more' if gain > 0 else 'less'}"
        lines = [f"Over {counted(self.done, 'day')}, FreshRoute would have earned {money} than {name}."]
        worse = {
            "profit": gain <= 0,
            "waste": ours["waste"] >= theirs["waste"] and ours["waste"] > 0,
            "availability": ours["availability"] <= theirs["availability"],
            "forecast error": ours["forecast_error"] >= theirs["forecast_error"],
        }
        if any(worse.values()):
            lines.append(f"It did no better on {listing([what for what, holds in worse.items() if holds])}.")
        lost = self.products.pivot(index="product", columns="policy", values="lost_margin")
        if len(lost) > 1 and len(behind := lost.index[(lost[PLANNED] >= lost[rival]) & (lost[PLANNED] > 0)]):
            which = f"{len(behind)} of {len(lost)} products: {listed(list(behind))}"
            lines.append(f"It lost at least as much margin on {which}.")
        profits = self.days.pivot(index="date", columns="policy", values="profit")
        lines.append(f"It earned more on {(profits[PLANNED] > profits[rival]).sum()} of the days.")
        return lines

    def as_plain(self) -> dict[str, Any]:
        return vars(self) | {name: getattr(self, name).to_dict("list") for name in ("days", "products")}

    @classmethod
    def of_plain(cls, plain: dict[str, Any]) -> "Backtest":
        frames: dict[str, Any] = {name: pd.DataFrame(plain[name]) for name in ("days", "products")}
        return cls(**plain | frames)


def summary_in_words(found: Backtest, settings: Settings) -> pd.DataFrame:
    """A row for each figure, and a column for each policy."""
    rows = found.summary().set_index("policy")
    words = {
        "Profit": [amount(value, settings.currency) for value in rows["profit"]],
        "Waste": [amount(value, settings.unit) for value in rows["waste"]],
    }
    for label, name in (
        ("Availability", "availability"),
        ("Margin lost", "margin_lost"),
        ("Forecast error", "forecast_error"),
    ):
        if rows[name].notna().all():
            words[label] = [percent(value) for value in rows[name]]
    return pd.DataFrame(words, [found.labels[policy] for policy in rows.index]).T

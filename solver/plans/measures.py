"""The measures that plans report, any of which can be an objective."""

from dataclasses import dataclass

from solver.scenario.scenario import Settings


@dataclass(frozen=True)
class Measure:
    label: str
    unit: str  # may name a setting in braces
    meaning: str
    higher_is_better: bool = False

    @property
    def sign(self) -> int:
        """The factor that makes lower better."""
        return -1 if self.higher_is_better else 1

    def unit_in(self, settings: Settings) -> str:
        return self.unit.format(currency=settings.currency, unit=settings.unit, period=settings.period)


MEASURES = {
    "cost": Measure("Cost", "{currency}", "Everything that the plan pays for."),
    "profit": Measure("Profit", "{currency}", "Revenue from sales, less cost.", higher_is_better=True),
    "age": Measure("Mean age at sale", "{period}", "How old the goods are when they are sold."),
    "waste": Measure("Waste", "{unit}", "Goods that expire."),
    "trips": Measure("Trips", "trip", "Vehicle departures."),
    "distance": Measure("Distance", "km", "What the plant's own vehicles drive."),
    "co2": Measure("Emissions", "kg CO₂", "From driving, the carrier, handling and waste."),
    "protection": Measure(
        "Protection", "%", "How well crates protect the goods sold.", higher_is_better=True
    ),
    "service": Measure(
        "Service",
        "%",
        "Visits on time, demand met on time, and periods in which a shop is short of nothing.",
        higher_is_better=True,
    ),
    "transshipment": Measure("Carrier cost", "{currency}", "What the carrier is paid."),
    "own_cost": Measure("Own cost", "{currency}", "Cost, less what the carrier is paid."),
    "expected_profit": Measure(
        "Expected profit",
        "{currency}",
        "Profit, on average over the demand that may come.",
        higher_is_better=True,
    ),
    "expected_waste": Measure(
        "Expected waste", "{unit}", "Goods that expire, on average over the demand that may come."
    ),
    "availability": Measure(
        "Availability",
        "%",
        "The share of the demand that may come that is met on time.",
        higher_is_better=True,
    ),
    "weekly_profit": Measure(
        "Profit a week",
        "{currency}",
        "Profit in an average week, when the week is repeated and quantities are set anew each morning.",
        higher_is_better=True,
    ),
    "weekly_waste": Measure("Waste a week", "{unit}", "Goods that expire in an average week."),
    "weekly_availability": Measure(
        "Availability in a usual week",
        "%",
        "The share of an average week's demand that is met on time.",
        higher_is_better=True,
    ),
    "changes": Measure("Changes", "visit", "Visits added to today's rounds, dropped, or moved to another."),
}

WEEKLY = ("weekly_profit", "weekly_waste", "weekly_availability", "changes")
"""The measures of a standing week. Other plans do not have them, and `changes` needs `rounds` too."""

DATED = tuple(name for name in MEASURES if name not in WEEKLY)
"""The measures that every plan has."""

EXPECTED = {"expected_profit": "profit", "expected_waste": "waste", "availability": "service"}
"""The measures over draws of demand, each with the nearest one for known demand."""

MONEY = ("cost", "profit", "own_cost")
MEANS = ("age", "protection")
"""Measures that are a total divided by the units sold."""

"""A scenario that is written in random units, layouts and spellings reads back the same."""

import csv
import io
import random
from datetime import date, timedelta

import numpy as np
import pytest

from solver.inputs.schema.problems import InputError
from solver.scenario.build import build_scenario
from tests.inputs.reading.bakery import assert_close, read

MILE = 1.609344
NAMES = ("Mühle", "Quay", "Old Town", "Station", "Park Row", "Harbour")


def draw_business(draw):
    shops = draw.sample(NAMES, draw.randint(2, 5))
    products = draw.sample(("rye", "bun", "tart"), draw.randint(2, 3))
    start = date(2027, 1, 1) + timedelta(draw.randrange(360))
    days = [start + timedelta(day) for day in range(draw.randint(2, 5))]
    lat, lon = draw.choice((-1, 1)) * draw.randint(20, 55), draw.choice((-1, 1)) * draw.randint(5, 120)
    # Whole minutes of arc, which every spelling holds exactly, and no two alike.
    offsets = zip(draw.sample(range(0, 40, 3), 6), draw.sample(range(0, 40, 3), 6), strict=True)
    points = {
        site: (lat + a / 60, lon + b / 60) for site, (a, b) in zip(["Works", *shops], offsets, strict=False)
    }
    km = {
        (a, b): round(140 * np.hypot(p[0] - q[0], (p[1] - q[1]) * np.cos(np.radians(lat))))
        for a, p in points.items()
        for b, q in points.items()
    }
    return {
        "points": points,
        "hours": {shop: (draw.choice((6.5, 7, 8)), draw.choice((10.5, 11, 14, 17))) for shop in shops},
        "life": {product: draw.randint(2, 6) for product in products},
        "weight": {product: draw.choice((0.08, 0.4, 0.75)) for product in products},
        "demand": {(s, p, d): 6 * draw.randint(1, 30) for s in shops for p in products for d in days},
        "days": days,
        "km": km,
        "cost": draw.choice((0.45, 0.8)),
    }


def clock(hours):
    return f"{int(hours):02}:{int(hours % 1 * 60):02}"


def clean_tables(business):
    sites = [{"id": site, "lat": lat, "lon": lon} for site, (lat, lon) in business["points"].items()]
    hours = [{"opens": clock(opens), "closes": clock(closes)} for opens, closes in business["hours"].values()]
    return {
        "plant": sites[:1],
        "retailers": [site | window for site, window in zip(sites[1:], hours, strict=True)],
        "products": [
            {"product": p, "shelf_life": life, "weight_kg": business["weight"][p]}
            for p, life in business["life"].items()
        ],
        "demand": [
            {"retailer": s, "product": p, "period": d, "quantity": q}
            for (s, p, d), q in business["demand"].items()
        ],
        "distances": [
            {"from": a, "to": b, "km": km, "minutes": 2 * km} for (a, b), km in business["km"].items()
        ],
        "vehicles": [{"vehicle": "van", "count": 2, "cost_per_km": business["cost"]}],
    }


class Writer:
    """One planner's habits, drawn at random."""

    def __init__(self, draw):
        self.draw, self.mark = draw, draw.choice(".,")
        self.day = draw.choice(("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%a %d.%m.%Y", "%d-%b"))

    def number(self, value):
        return f"{value:.9f}".rstrip("0").rstrip(".").replace(".", self.mark)

    def file(self, rows):
        out = io.StringIO()
        title = [["Exported list"], []] if self.draw.random() < 0.3 else []
        csv.writer(out, delimiter=";" if self.mark == "," else self.draw.choice(",\t")).writerows(
            title + rows
        )
        return out.getvalue().encode(self.draw.choice(("utf-8", "utf-8-sig", "utf-16", "cp1252")))

    def measured(self, name, values, units):
        """A column whose unit is in its header or in its cells. `units` has the size of each."""
        unit, size = self.draw.choice(list(units.items()))
        numbers = [self.number(value / size) for value in values]
        pattern = self.draw.choice(("{} ({})", "{} [{}]", "{} in {}", "{}_{}", None))
        return (
            [pattern.format(name, unit), *numbers] if pattern else [name, *(f"{n} {unit}" for n in numbers)]
        )

    def angle(self, value, letters, way):
        letter, (degrees, minutes) = letters[value < 0], divmod(round(abs(value) * 60), 60)
        return (
            self.number(value),
            f"{self.number(abs(value))} {letter}",
            f"{degrees}°{minutes:02}'{letter}",
        )[way]

    def sites(self, business):
        way, points = self.draw.randrange(3), business["points"]
        angles = [(self.angle(lat, "NS", way), self.angle(lon, "EW", way)) for lat, lon in points.values()]
        headers, angles = (
            (["Lat", "Lng"], angles)
            if self.draw.random() < 0.5
            else (["GPS"], [["; ".join(pair)] for pair in angles])
        )
        hour_headers, spell = self.draw.choice(
            [
                (["Opens", "Closes"], lambda *ends: [clock(end) for end in ends]),
                (["Opens", "Closes"], lambda *ends: [self.number(end / 24) for end in ends]),
                (["Earliest (min)", "Latest (min)"], lambda *ends: [self.number(end * 60) for end in ends]),
                (["Hours"], lambda *ends: ["-".join(clock(end % 12).lstrip("0") for end in ends)]),
            ]
        )
        rows = [[site, *angle] for site, angle in zip(points, angles, strict=True)]
        shops = [[*row, *spell(*business["hours"][row[0]])] for row in rows[1:]]
        if self.draw.random() < 0.5:
            return {
                "depot": [["Code", *headers], rows[0]],
                "stores": [["Code", *headers, *hour_headers], *shops],
            }
        plant = [*rows[0], *[""] * len(hour_headers), "DC"]
        return {
            "sites": [["Code", *headers, *hour_headers, "Type"], plant, *([*row, "shop"] for row in shops)]
        }

    def demand(self, business):
        demand, days, products, shops = (business[key] for key in ("demand", "days", "life", "hours"))
        way, written = self.draw.randrange(5), [day.strftime(self.day) for day in days]
        if way == 0:
            rows = [
                [s * (not i), p, *(demand[s, p, d] for d in days)]
                for s in shops
                for i, p in enumerate(products)
            ]
            return {"orders": [["Shop", "Item", *written], *rows]}
        if way == 1:
            rows = [[f"{d:{self.day}}", s, *(demand[s, p, d] for p in products)] for d in days for s in shops]
            return {"orders": [["Date", "Shop", *products], *rows]}
        if way == 2:
            above = [day * (not i) for day in written for i in range(len(products))]
            rows = [[s, *(demand[s, p, d] for d in days for p in products)] for s in shops]
            return {"orders": [["", *above], ["Shop", *list(products) * len(days)], *rows]}
        if way == 3:
            return {
                f"orders {d}": [
                    ["Shop", "Item", "Qty"],
                    *([s, p, demand[s, p, d]] for s in shops for p in products),
                ]
                for d in days
            }
        rows = [row for (s, p, d), q in demand.items() for row in self.lines(s, p, d, q)]
        self.draw.shuffle(rows)
        return {
            "orders": [["Ordered on", "Delivery date", "Customer", "SKU", "Quantity", "UoM", "Status"], *rows]
        }

    def lines(self, shop, product, day, quantity):
        start = ["2026-12-01", f"{day:{self.day}} {self.draw.randrange(24):02}:30", shop, product]
        back = self.draw.choice((0, 6))
        yield [*start, self.number((quantity + back) / 12), "dozen", "Confirmed"]
        if back:
            yield [*start, -back, "pcs", "Confirmed"]
        if self.draw.random() < 0.2:
            yield [*start, 5, "pcs", "Cancelled"]

    def distances(self, business):
        km, sites = business["km"], list(business["points"])
        lengths, times = {"km": 1, "m": 0.001, "miles": MILE}, {"min": 1, "s": 1 / 60, "hours": 60}
        if self.draw.random() < 0.5:
            columns = (
                self.measured("Distance", km.values(), lengths),
                self.measured("Duration", [2 * n for n in km.values()], times),
            )
            return {
                "legs": [
                    [*ends, *cells] for ends, *cells in zip([("From", "To"), *km], *columns, strict=True)
                ]
            }
        files, half = {}, self.draw.choice(("", "0", None))
        for name, factor, units in (("distances", 1, lengths), ("travel times", 2, times)):
            unit, size = self.draw.choice(list(units.items()))
            rows = [
                [
                    a,
                    *(
                        half if half is not None and j < i else self.number(factor * km[a, b] / size)
                        for j, b in enumerate(sites)
                    ),
                ]
                for i, a in enumerate(sites)
            ]
            files[name] = [[f"From/to ({unit})", *sites], *rows]
        return files

    def files(self, business):
        life = self.measured("Shelf life", business["life"].values(), {"days": 1, "h": 1 / 24, "weeks": 7})
        weight = self.measured("Weight", business["weight"].values(), {"kg": 1, "g": 0.001, "lb": 0.45359237})
        per, length = self.draw.choice((("km", 1), ("mile", MILE), ("100 km", 100)))
        tables = {
            "items": [list(row) for row in zip(["Item", *business["life"]], life, weight, strict=True)],
            "fleet": [
                ["Type", "Number", f"Cost per {per}"],
                ["van", 2, self.number(business["cost"] * length)],
            ],
        }
        tables |= self.sites(business) | self.demand(business) | self.distances(business)
        return dict.fromkeys(("plant", "retailers", "products", "demand")) | {
            name: self.file(rows) for name, rows in tables.items()
        }


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_it_reads_back_the_same_once_its_questions_are_answered(seed):
    draw = random.Random(seed)
    business, writer = draw_business(draw), Writer(draw)
    files, given = writer.files(business), {"year": business["days"][0].year}
    try:
        scenario = read(given, **files)
    except InputError as error:
        asked = {
            problem.choice and problem.choice.setting
            for problem in error.problems
            if problem.severity == "error"
        }
        assert asked <= {"date_order", "decimal_mark"}, str(error)
        given["date_order"] = "month_first" if writer.day.startswith("%m") else "day_first"
        scenario = read(given | {"decimal_mark": "point" if writer.mark == "." else "comma"}, **files)
    assert_close(scenario, build_scenario(clean_tables(business)))

"""The tiny seeded scenarios of `random_scenarios`, with further sites, or with goods that are bought in."""

import random

import pandas as pd

from tests.random_scenarios import random_tables

KINDS = ("depot", "second_plant", "chain", "bought_in")


def _with_rows(table, rows):
    return pd.concat([table, pd.DataFrame(rows).astype(str)], ignore_index=True).fillna("")


def random_site_tables(seed, kind, features=(), **sizes):
    """P keeps its vehicles and its output, so most still have a plan.

    A `chain` is a plant and then a depot.
    """
    tables, draw = random_tables(seed, features, **sizes), random.Random(f"{kind}{seed}")
    lives = {row.product: float(row.shelf_life or "inf") for row in tables["products"].itertuples()}
    production = tables["production"].assign(site="P")
    if kind == "bought_in":
        ages = {name: draw.choice([1, 1, 2]) for name in lives}
        longer = [str(int(life) + ages[name]) if life < 99 else "" for name, life in lives.items()]
        tables["products"] = tables["products"].assign(shelf_life=longer)
        varies = draw.random() < 0.3
        production["age_on_arrival"] = [
            str(ages[name] - varies * draw.randint(0, 1)) for name in production["product"]
        ]
        return tables | {"production": production}

    added = {"depot": {"D": "no"}, "second_plant": {"Q": "yes"}, "chain": {"Q": "yes", "D": "no"}}[kind]
    first, van, source, trunks = (
        tables["plant"].iloc[0].to_dict(),
        tables["vehicles"].iloc[0].to_dict(),
        "P",
        [],
    )
    for site, makes in added.items():
        tables["plant"] = _with_rows(
            tables["plant"], [first | {"id": site, "makes": makes, "safety_stock": ""}]
        )
        tables["vehicles"] = _with_rows(tables["vehicles"], [van | {"vehicle": f"van {site}", "home": site}])
        legs = {end: draw.randint(2, 16) for end in tables["distances"]["from"]}
        tables["distances"][site] = list(map(str, legs.values()))
        tables["distances"] = _with_rows(tables["distances"], [{"from": site, site: 0, **legs}])
        if makes == "yes":
            own = production[production["site"] == "P"].assign(
                site=site, unit_cost=str(draw.choice([0.5, 1.5, 3]))
            )
            production = pd.concat([production, own.assign(minimum="")], ignore_index=True).fillna("")
        elif draw.random() < 0.5:
            tables["stock"] = _with_rows(
                tables.get("stock"), [{"site": site, "product": "milk", "age": 0, "quantity": 6}]
            )
        if makes == "no" or draw.random() < 0.7:
            trunk = {
                "from": source,
                "to": site,
                "lead_time": draw.choice([0, 0, 1]),
                "capacity": draw.choice(["", 9]),
            }
            trunk |= {"fixed_cost": draw.choice([0, 4, 9]), "cost_per_unit": draw.choice([0, 0.2])}
            trunks.append(trunk | {"days": draw.choice(["", "", "1 3"])})
        source = site
    if draw.random() < 0.3:
        tables["retailers"]["served_from"] = ["P", *[""] * (len(tables["retailers"]) - 1)]
    return tables | {"production": production} | ({"trunks": _with_rows(None, trunks)} if trunks else {})

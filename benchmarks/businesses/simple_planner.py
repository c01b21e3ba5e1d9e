"""A yardstick for the invented businesses, as a careful planner would work.

    python -m benchmarks.businesses.simple_planner SCENARIO OUT DAYS [SECONDS]

Shops are split into DAYS sectors around the plant, and each sector is visited every DAYS days. A visit
brings what sells until the next one. Lots follow Wagner and Whitin, and PyVRP routes each day. No LP.
"""

import csv
import math
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from solver.inputs.schema.types import Floats, Ints

Cells = dict[str, str]


def read(folder: str, name: str) -> list[Cells]:
    path = Path(folder) / f"{name}.csv"
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def write(folder: str, **tables: list[Any]) -> None:
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with Path(folder, f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)


def num(row: Cells, key: str, default: float = 0.0) -> float:
    return float(row[key]) if row.get(key) else default


def minutes(row: Cells, key: str, default: int) -> int:
    return 60 * int(row[key][:2]) + int(row[key][3:]) if row.get(key) else default


def lots(need: Ints, last_sale: Ints, life: int, setup: float, capacity: float, holding: float) -> list[int]:
    """For each day of delivery, the day on which its goods are made."""
    days = len(need)
    best = [(0.0, 0)] + [(math.inf, 0)] * days
    for made in range(days):
        amount = cost = 0
        for t in range(made, days):
            amount, cost = amount + need[t], cost + holding * (t - made) * need[t]
            if t > made and (amount > capacity or (need[t] and last_sale[t] - made >= life)):
                break
            best[t + 1] = min(
                best[t + 1], (best[made][0] + cost + setup * (amount > 0), made), key=lambda b: b[0]
            )
    source, t = [0] * days, days
    while t:
        source[best[t][1] : t], t = [best[t][1]] * (t - best[t][1]), best[t][1]
    return source


def routes(
    sites: list[Cells], fleet: list[Cells], km: Floats, loads: Ints, seconds: float
) -> list[tuple[str, list[int]]]:
    stops = [0, *np.flatnonzero(loads).tolist()]
    near: Any = km[np.ix_(stops, stops)]
    stay: Any = np.array([num(sites[i], "service_minutes") for i in stops])[:, None] * (
        1 - np.eye(len(stops))
    )
    hours: list[dict[str, Any]] = [
        {"tw_early": 100 * minutes(sites[i], "opens", 0), "tw_late": 100 * minutes(sites[i], "closes", 1440)}
        for i in stops
    ]
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in stops],
        [pyvrp.Client(k, [int(loads[i])], **hours[k]) for k, i in enumerate(stops) if k],
        [pyvrp.Depot(0)],
        [
            pyvrp.VehicleType(
                int(v["count"]),
                [int(v["capacity"])],
                fixed_cost=round(100 * num(v, "fixed_cost")),
                profile=k,
                **hours[0],
            )
            for k, v in enumerate(fleet)
        ],
        [np.round(100 * near * num(v, "cost_per_km")).astype(int) for v in fleet],
        [np.ceil(100 * (near * 60 / num(v, "speed_kmh") + stay)).astype(int) for v in fleet],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).best
    if not best.is_feasible():
        sys.exit("the loads do not fit the fleet")
    return [
        (fleet[r.vehicle_type()]["vehicle"], [stops[a.idx + 1] for a in r if a.is_client()])
        for r in best.routes()
    ]


def plan(folder: str, out: str, cycle: int, seconds: float) -> None:
    sites, goods, making = (
        read(folder, "plant") + read(folder, "retailers"),
        read(folder, "products"),
        read(folder, "production"),
    )
    ids, names = [s["id"] for s in sites], [g["product"] for g in goods]
    site, product = {s: i for i, s in enumerate(ids)}, {p: i for i, p in enumerate(names)}
    life, rows = [int(g["shelf_life"]) for g in goods], read(folder, "demand")
    days, crate = len(rows[0]) - 2, (read(folder, "crates") or [{}])[0]
    want, tray = np.zeros((len(sites), len(goods), days), int), crate.get("crate", "")
    for r in rows:
        want[site[r["retailer"]], product[r["product"]]] = [int(v) for v in list(r.values())[2:]]
    sales, left = list[Any](), np.zeros((len(sites), days), int)
    for r in read(folder, "stock"):
        i, p, age, amount = site[r["site"]], product[r["product"]], int(r["age"]), int(r["quantity"])
        for t in range(min(days, life[p] - age)):
            sold, left[i, t] = min(amount, want[i, p, t]), left[i, t] + amount
            want[i, p, t], amount = want[i, p, t] - sold, amount - sold
            sales += [[t + 1, ids[i], names[p], age + t, tray, sold]] * bool(sold)
    lat, lon = (np.radians([num(s, k) for s in sites]) for k in ("lat", "lon"))
    km = (
        1.3
        * 6371.0088
        * 2
        * np.arcsin(
            np.sqrt(
                np.sin((lat[:, None] - lat) / 2) ** 2
                + np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
            )
        )
    )
    order = 1 + np.argsort(np.arctan2(lat[1:] - lat[0], (lon[1:] - lon[0]) * math.cos(lat[0])))
    cover, most = {}, min(cycle, min(life))
    for rank, i in enumerate(order):
        t = 0
        while t < days:
            end = t + 1
            while (
                end < days
                and (end - rank * cycle // len(order)) % cycle
                and end - t < most
                and left[i, t] + want[i, :, t : end + 1].sum() <= num(sites[i], "capacity")
            ):
                end += 1
            cover[i, t], t = end, end
    brought, last = np.zeros_like(want), np.zeros(days, int)
    for (i, t), end in cover.items():
        brought[i, :, t], last[t] = want[i, :, t:end].sum(1), max(last[t], end - 1)
    made = [
        lots(
            brought[:, p].sum(0),
            last,
            life[p],
            num(m, "setup_cost"),
            num(m, "capacity"),
            num(sites[0], "holding_cost"),
        )
        for p, m in enumerate(making)
    ]
    sales += [
        [u + 1, ids[i], names[p], u - made[p][t], tray, want[i, p, u]]
        for (i, t), end in cover.items()
        for u in range(t, end)
        for p in np.flatnonzero(want[i, :, u])
    ]
    stops, deliveries, crates = list[Any](), list[Any](), list[Any]()
    empties = np.zeros(len(sites), int)
    empties[0] = sum(int(r["opening"]) for r in read(folder, "crate_holding"))
    for t in range(days):
        filled = np.ceil(brought[:, :, t] / num(crate, "capacity", 1)).sum(1).astype(int)
        bought = max(0, filled.sum() - empties[0])
        empties[0] += bought - filled.sum()
        crates.append([t + 1, "", ids[0], tray, bought, 0, 0])
        for trip, (vehicle, visits) in enumerate(
            routes(sites, read(folder, "vehicles"), km, brought[:, :, t].sum(1), seconds / days), 1
        ):
            for i in visits:
                stops.append([t + 1, trip, vehicle, ids[i]])
                deliveries += [
                    [t + 1, trip, ids[i], names[p], t - made[p][t], tray, brought[i, p, t]]
                    for p in np.flatnonzero(brought[i, :, t])
                ]
                crates.append([t + 1, trip, ids[i], tray, 0, filled[i], empties[i]])
                empties[0], empties[i] = empties[0] + empties[i], filled[i]
    total = brought.sum(0)
    write(
        out,
        stops=[["period", "route", "vehicle", "retailer"], *stops],
        deliveries=[["period", "route", "retailer", "product", "age", "crate", "quantity"], *deliveries],
        sales=[["period", "retailer", "product", "age", "crate", "quantity"], *sales],
        production=[
            ["period", "product", "quantity"],
            *(
                [s + 1, names[p], total[p, np.equal(made[p], s)].sum()]
                for p in range(len(goods))
                for s in sorted(set(made[p]))
            ),
        ],
        **(
            {"crates": [["period", "route", "site", "crate", "bought", "delivered", "collected"], *crates]}
            if crate
            else {}
        ),
    )


if __name__ == "__main__":
    plan(sys.argv[1], sys.argv[2], int(sys.argv[3]), float(sys.argv[4]) if len(sys.argv) > 4 else 5)

"""Tiny seeded scenarios for property tests, in which any features can be switched on together.

Most have a feasible plan, and their limits are tight enough to bind. Each feature draws from a stream of
its own, so switching one on leaves the other numbers as they were. Where two features set the same
setting, the seed picks between them.
"""

import math
import random
import zlib

import pandas as pd

_SWITCHES = {}


def random_tables(seed, features=(), retailers=3, periods=3):
    """Text tables, ready for `build_scenario`."""
    if unknown := set(features) - set(_SWITCHES):
        raise ValueError(f"Unknown features: {sorted(unknown)}")
    draft = _Draft(_stream(seed, "core"), retailers, periods, 2 if "several_products" in features else 1)
    for name, switch in _SWITCHES.items():
        if name in features:
            switch(draft, _stream(seed, name))
    return draft.as_text()


def _stream(seed, name):
    return random.Random(seed * 2**32 + zlib.crc32(name.encode()))


def _feature(switch):
    _SWITCHES[switch.__name__] = switch
    return switch


def _clock(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


class _Draft:
    """The core model: zero demands, opening stock, one-way distances, ageing and either capacity rule."""

    def __init__(self, draw, retailers, periods, products):
        self.shops = [f"S{number}" for number in range(1, retailers + 1)]
        self.sites = ["P", *self.shops]
        self.names = ["milk", "fish"][:products]
        self.periods = range(1, periods + 1)
        self.settings = {"capacity_rule": draw.choice(["after_delivery", "end_of_period"])}
        self.distances = [
            {"from": start, **{end: 0 if start == end else draw.randint(8, 30) for end in self.sites}}
            for start in self.sites
        ]
        self.products = [{"product": name, "shelf_life": draw.choice([1, 2, 2, 3, 3])} for name in self.names]
        self.demand = [
            {"retailer": shop, "product": name, "period": period, "quantity": self._wanted(draw)}
            for shop in self.shops
            for name in self.names
            for period in self.periods
        ]
        self.stock = [
            {"site": site, "product": row["product"], "age": draw.randrange(row["shelf_life"])}
            | {"quantity": draw.randint(1, 5)}
            for site in self.sites
            for row in self.products
            if draw.random() < 0.4
        ]
        self.peak = max(1, max(self.total(period=period) for period in self.periods))
        self.plant = [
            {"id": "P", "holding_cost": draw.choice([0.1, 0.3]), "capacity": self.peak + 5 * products}
        ]
        self.retailers = [
            {"id": shop, "holding_cost": draw.choice([0.2, 0.5, 1]), "capacity": self._room(draw, shop)}
            for shop in self.shops
        ]
        self.production = [
            {"period": period, "product": name, "setup_cost": draw.randint(10, 60)}
            | {"unit_cost": draw.choice([1, 1.5, 2]), "capacity": self._output(draw, name)}
            for period in self.periods
            for name in self.names
        ]
        count = draw.choice([1, 2, 2])
        largest = max(self.shop_peak(shop) for shop in self.shops)
        capacity = max(1, largest, math.ceil(self.peak * draw.uniform(1.1, 1.6) / count**0.6))
        self.vehicles = [
            {"vehicle": "van", "count": count, "capacity": capacity}
            | {"fixed_cost": draw.choice([0, 5, 15]), "cost_per_km": draw.choice([0.5, 0.8, 1])}
        ]
        self.holding = [
            {"site": site, "age": 1, "cost": draw.choice([0.4, 1.2])}
            for site in self.sites
            if draw.random() < 0.3
        ]
        self.prices, self.crates, self.crate_holding, self.equipment = [], [], [], []
        self.hours, self.lines, self.firm_orders, self.vehicle_days, self.inbound = [], [], [], [], []
        self.pins = []

    def total(self, **keys):
        return sum(row["quantity"] for row in self.demand if keys.items() <= row.items())

    def shop_peak(self, shop):
        return max(self.total(retailer=shop, period=period) for period in self.periods)

    def widen(self, extra):
        """Raise the limits by `extra` units per shop and product, for features that need more goods."""
        per_shop = extra * len(self.names)
        for row in self.retailers:
            row["capacity"] += per_shop
        for row in self.plant + self.vehicles:
            row["capacity"] += per_shop * len(self.shops)
        for row in self.production:
            row["capacity"] += extra * len(self.sites)

    def choose(self, draw, setting, value):
        if setting not in self.settings or draw.random() < 0.5:
            self.settings[setting] = value

    def use_crates(self, draw):
        if self.crates:
            return
        holds = draw.choice([3, 4, 5])
        self.crates = [
            {"crate": "plain", "capacity": holds, "tare_kg": 1, "purchase_cost": draw.randint(3, 12)}
            | {"returnable": "yes", "empty_size": draw.choice([0.5, 1]), "protection": 0.5}
            | {"delivery_cost": draw.choice([0, 0.3]), "return_cost": draw.choice([0, 0.2])}
        ]
        self.crate_holding = [
            {"site": site, "crate": "plain", "empty_cost": draw.choice([0.1, 0.6])}
            | {"filled_cost": draw.choice([0, 0.4]), "opening": draw.choice([0, 0, 1, 2])}
            for site in self.sites
        ]
        spare = len(self.names)
        for row in self.retailers:
            if draw.random() < 0.5:
                row["crate_capacity"] = math.ceil(self.shop_peak(row["id"]) / holds) + spare + 1
        for row in self.vehicles:
            row["crate_capacity"] = math.ceil(row["capacity"] / holds) + spare * (len(self.shops) - 1)

    def use_windows(self, draw):
        if "opens" in self.plant[0]:
            return
        self.plant[0] |= {"opens": "06:00", "closes": draw.choice(["09:30", "12:00"])}
        self.plant[0]["service_minutes"] = draw.choice([0, 5])
        for row in self.retailers:
            opens = 6 * 60 + draw.choice([0, 30, 60, 90])
            closes = opens + draw.choice([45, 60, 90])
            row |= {"opens": _clock(opens), "closes": _clock(closes), "service_minutes": draw.choice([0, 10])}

    def as_text(self):
        tables = {name: getattr(self, name) for name in _TABLES if getattr(self, name)}
        tables["settings"] = [{"setting": name, "value": value} for name, value in self.settings.items()]
        return {
            name: pd.DataFrame([{key: str(value) for key, value in row.items()} for row in rows]).fillna("")
            for name, rows in tables.items()
        }

    @staticmethod
    def _wanted(draw):
        return 0 if draw.random() < 0.2 else draw.randint(2, 9)

    def _room(self, draw, shop):
        on_hand = sum(row["quantity"] for row in self.stock if row["site"] == shop)
        return max(1, on_hand, math.ceil(self.shop_peak(shop) * draw.uniform(1, 2)))

    def _output(self, draw, name):
        busiest = max(self.total(product=name, period=period) for period in self.periods)
        return max(1, math.ceil(busiest * draw.uniform(1, 2.2)))


_TABLES = (
    *("plant", "retailers", "demand", "products", "production", "vehicles", "distances", "stock"),
    *("prices", "holding", "crates", "crate_holding", "equipment", "hours", "lines"),
    *("firm_orders", "vehicle_days", "inbound", "pins"),
)


@_feature
def several_products(draft, draw):
    for row in draft.products:
        row["weight_kg"] = draw.choice([0.5, 1, 2])
    shop, name = draw.choice(draft.shops), draw.choice(draft.names)
    most = max(draft.total(retailer=shop, product=name, period=period) for period in draft.periods)
    draft.holding.append({"site": shop, "product": name, "capacity": max(5, most + 3)})


@_feature
def whole_units(draft, draw):
    draft.settings["whole_units"] = "yes"


@_feature
def safety_stock(draft, draw):
    for row in draft.products:
        row["shelf_life"] = max(2, row["shelf_life"])
    for row in draw.sample(draft.plant + draft.retailers, 2):
        row["safety_stock"] = draw.randint(1, 2)
    draft.widen(2)


@_feature
def minimum_production(draft, draw):
    row = draw.choice(draft.production)
    row["minimum"] = math.ceil(row["capacity"] / 2)


@_feature
def never_spoils(draft, draw):
    name = draft.products[0]["product"]
    draft.products[0]["shelf_life"] = ""
    for row in draft.stock:
        if row["product"] == name:
            row["age"] = 0


@_feature
def prices_by_age(draft, draw):
    for shop in draft.shops:
        fresh, fall = draw.randint(10, 16), draw.choice([0.5, 1, 3])
        draft.prices += [{"retailer": shop, "age": age, "price": fresh - fall * age} for age in range(3)]


@_feature
def estimates(draft, draw):
    draft.settings["caution"] = draw.choice([0, 0.25, 0.5, 1])
    for row in draft.demand:
        if row["quantity"]:
            row |= {"low": row["quantity"] - draw.randint(0, 2), "high": row["quantity"] + draw.randint(0, 2)}
    for row in draft.vehicles:
        row |= {"cost_per_km_low": row["cost_per_km"] / 2, "cost_per_km_high": row["cost_per_km"] * 2}
        row |= {"speed_kmh": 50, "speed_kmh_low": 40, "speed_kmh_high": 55}
    draft.widen(1)


@_feature
def mixed_fleet(draft, draw):
    van = draft.vehicles[0]
    van["co2_per_km"] = 0.4
    draft.vehicles.append(
        {"vehicle": "electric", "count": 1, "capacity": math.ceil(van["capacity"] * draw.uniform(0.4, 0.9))}
        | {"fixed_cost": van["fixed_cost"] + draw.randint(0, 12), "cost_per_km": draw.choice([0.3, 0.6, 1.2])}
        | {"co2_per_km": draw.choice([0, 0.1]), "speed_kmh": draw.choice([40, 60])}
    )


@_feature
def direct(draft, draw):
    draft.settings["transport"] = "direct"
    van = draft.vehicles[0]
    van["capacity"] = math.ceil(max(map(draft.shop_peak, draft.shops)) * draw.uniform(0.7, 1.6)) + 1
    van["count"] = draw.choice(["", 2 * len(draft.shops), len(draft.shops) + 1])


@_feature
def crates_on_delivery(draft, draw):
    draft.use_crates(draw)
    draft.choose(draw, "crates_emptied", "on_delivery")


@_feature
def crates_on_sale(draft, draw):
    draft.use_crates(draw)
    draft.choose(draw, "crates_emptied", "on_sale")


@_feature
def two_crate_types(draft, draw):
    """The second protects better, and is disposable half of the time."""
    draft.use_crates(draw)
    returnable = draw.choice(["yes", "no"])
    draft.crates.append(
        {"crate": "padded", "capacity": draw.choice([3, 4, 6]), "tare_kg": 0.5, "returnable": returnable}
        | {
            "purchase_cost": draw.randint(8, 16) if returnable == "yes" else draw.randint(2, 7),
            "protection": 0.9,
        }
    )
    draft.crate_holding.append({"crate": "padded", "empty_cost": 0.2, "filled_cost": 0.3})
    draft.prices += [row | {"crate": "padded", "price": row["price"] + 0.5} for row in draft.prices]
    for row in draft.stock:
        if row["site"] != "P" and draw.random() < 0.5:
            row["crate"] = "padded"


@_feature
def crate_budget(draft, draw):
    draft.use_crates(draw)
    crate = draft.crates[0]
    needed = [
        sum(math.ceil(row["quantity"] / crate["capacity"]) for row in draft.demand if row["period"] == period)
        for period in draft.periods
    ]
    in_use = max(sum(needed[start : start + 2]) for start in range(len(needed)))
    draft.settings["crate_budget"] = crate["purchase_cost"] * (in_use + draw.randint(0, 2))


@_feature
def next_period_holding(draft, draw):
    draft.use_crates(draw)
    draft.settings["crate_holding_from"] = "next_period"


@_feature
def weight_cost(draft, draw):
    for row in draft.vehicles:
        row["cost_per_kg_km"] = draw.choice([0.01, 0.03])


@_feature
def outsourcing(draft, draw):
    for row in draft.production:
        if draw.random() < 0.8:
            row["outsourcing_cost"] = draw.randint(4, 10)


@_feature
def hard_windows(draft, draw):
    draft.use_windows(draw)
    draft.choose(draw, "time_windows", "hard")
    if draft.vehicles[0]["count"] == 1:
        draft.vehicles[0]["count"] = 2


@_feature
def soft_windows(draft, draw):
    draft.use_windows(draw)
    draft.choose(draw, "time_windows", "soft")


@_feature
def unloading_time(draft, draw):
    draft.use_windows(draw)
    for row in draft.vehicles:
        row["unload_minutes_per_unit"] = draw.choice([0.5, 1, 1.5])


@_feature
def order_cost(draft, draw):
    for row in draft.retailers:
        row["order_cost"] = draw.choice([0, 3, 8, 15])


@_feature
def stepped_holding(draft, draw):
    for site in draw.sample(draft.sites, 2):
        above = draw.randint(1, 4)
        draft.holding += [
            {"site": site, "above": above, "cost": 1.5},
            {"site": site, "above": above + 4, "cost": 3},
        ]


@_feature
def oldest_first(draft, draw):
    draft.choose(draw, "selling_order", "oldest_first")


@_feature
def freshest_first(draft, draw):
    draft.choose(draw, "selling_order", "freshest_first")


@_feature
def equipment(draft, draw):
    """With the cost and emissions of waste, which make up the rest of `co2`."""
    for use in ("loading", "unloading"):
        draft.equipment += [
            {"equipment": f"gas {use}", "use": use, "cost": 0.1, "co2_per_kg": draw.choice([0.05, 0.2])},
            {"equipment": f"electric {use}", "use": use, "cost": draw.choice([0.15, 0.4]), "co2_per_kg": 0},
        ]
    for row in draft.products:
        row |= {"waste_cost": draw.choice([0.5, 2]), "waste_co2": draw.choice([1, 3.7])}


@_feature
def backorders(draft, draw):
    for row in draft.products[: draw.randint(1, 2)]:
        row["backorder_cost"] = draw.choice([0.5, 1.5, 4])


@_feature
def lost_sales(draft, draw):
    for row in draft.products[-draw.randint(1, 2) :]:
        row["lost_sale_cost"] = draw.choice([4, 7, 12])


@_feature
def carrier(draft, draw):
    draft.settings |= {"transshipment_cost": draw.choice([0.05, 0.12, 0.25]), "transshipment_co2": 0.02}


FEATURES = tuple(_SWITCHES)


@_feature
def delivery_days(draft, draw):
    """Period 1 is always one, since little is in stock."""
    draft.settings["first_weekday"] = "Mon"
    for row in draft.products:
        row["shelf_life"] = row["shelf_life"] and max(2, row["shelf_life"])
    for row in draw.sample(draft.retailers, len(draft.shops) // 2 + 1) + draft.plant * (draw.random() < 0.2):
        row["delivery_days"] = draw.choice(["Mon Wed Fri Sun", "Mon-Tue Thu Sat", "1 3-9"])
    draft.widen(7)


@_feature
def hours_by_day(draft, draw):
    draft.use_windows(draw)
    for shop in draw.sample(draft.shops, len(draft.shops) // 2 + 1):
        opens = 6 * 60 + draw.choice([0, 45, 100])
        hours = {"opens": _clock(opens), "closes": _clock(opens + draw.choice([55, 80]))}
        draft.hours.append({"site": shop, "period": draw.choice(draft.periods), **hours})
    draft.hours.append(
        {"site": "P", "period": draw.choice(draft.periods), "opens": draw.choice(["05:00", "06:10"])}
    )


@_feature
def vehicle_access(draft, draw):
    van = draft.vehicles[0]
    draft.vehicles.append(van | {"vehicle": "small", "count": 1, "cost_per_km": van["cost_per_km"] * 1.25})
    for row, names in zip(draw.sample(draft.retailers, 2), ("small", "van;small", "van"), strict=False):
        row["vehicles"] = names if names == "small" else draw.choice([names, "van"])


@_feature
def weight_limit(draft, draw):
    for row in draft.vehicles:
        heaviest = max(product.get("weight_kg", 1) for product in draft.products) + 0.4 * bool(draft.crates)
        row["max_kg"] = round(row["capacity"] * heaviest * draw.uniform(0.65, 1), 1)


@_feature
def several_trips(draft, draw):
    van = draft.vehicles[0]
    van["max_trips"] = draw.choice([2, 2, 3])
    if draft.settings.get("transport") != "direct":
        van["count"] = draw.choice([1, 1, 2])
        van["capacity"] = max(math.ceil(van["capacity"] * 0.7), *map(draft.shop_peak, draft.shops))


@_feature
def shift_length(draft, draw):
    for row in draft.vehicles:
        row["max_hours"] = draw.choice([1.5, 1.75, 2.25])


@_feature
def hourly_cost(draft, draw):
    if draw.random() < 0.7:
        draft.use_windows(draw)
    for row in draft.vehicles:
        row["cost_per_hour"] = draw.choice([6, 15, 30])


@_feature
def daily_cost(draft, draw):
    for row in draft.vehicles:
        row["cost_per_day"] = draw.choice([8, 25])


@_feature
def cases(draft, draw):
    for row in draft.products[: draw.randint(1, 2)]:
        row["case_size"] = draw.choice([2, 3, 4])
    draft.widen(3)


@_feature
def life_on_delivery(draft, draw):
    for row in draft.products:
        row["shelf_life"] = row["shelf_life"] and max(2, row["shelf_life"])
        row["min_life"] = draw.randint(2, row["shelf_life"] or 3)


@_feature
def batches(draft, draw):
    sizes = {name: draw.choice([4, 5, 7]) for name in draft.names}
    for row in draft.production:
        row |= {"batch_size": sizes[row["product"]], "capacity": row["capacity"] + sizes[row["product"]]}
    draft.plant[0]["capacity"] += draw.choice([0, 5])


@_feature
def minimum_runs(draft, draw):
    for row in draft.production:
        row["min_run"] = math.floor(row["capacity"] * draw.choice([0, 0.5, 0.8]))


@_feature
def shared_line(draft, draw):
    for row in draft.products:
        row["line"] = "filler"
    for row in draft.production:
        row |= {"minutes_per_unit": 2, "setup_minutes": draw.choice([0, 10])}
        row["setup_cost"] *= draw.random() < 0.8
    most = sum(row["capacity"] for row in draft.production) / len(draft.periods)
    usual = 2 * max(0.8 * most, draft.peak) + 10 * len(draft.names)
    draft.lines += [
        {"line": "filler", "minutes": round(usual)},
        {"line": "filler", "period": 2, "minutes": round(usual * 0.7)},
    ]


@_feature
def crate_washing(draft, draw):
    """Shops start with empties, so that some can come back in time to matter."""
    draft.use_crates(draw)
    draft.crates[0]["wash_periods"] = draw.choice([1, 1, 2])
    for row in draft.crate_holding[1 : len(draft.sites)]:
        row["opening"] = 2


WORKING_DAY = tuple(name for name in _SWITCHES if name not in FEATURES)


@_feature
def firm_orders(draft, draw):
    for shop, period in zip(draft.shops, draw.sample(draft.periods, len(draft.periods)), strict=False):
        order = {"date": period, "retailer": shop, "product": draw.choice(draft.names)}
        draft.firm_orders.append(order | {"quantity": draw.randint(1, 3)})
    if draw.random() < 0.5:
        draft.retailers[0]["forecast"] = "no"
    draft.widen(3)


@_feature
def vehicle_days(draft, draw):
    van = draft.vehicles[0]
    usual = van["count"] or len(draft.shops)
    for period, change in zip(draw.sample(draft.periods[1:], len(draft.periods) - 1), (-1, 1), strict=False):
        draft.vehicle_days.append({"vehicle": "van", "period": period, "count": usual + change})
    for row in draft.products:
        row["shelf_life"] = row["shelf_life"] and max(2, row["shelf_life"])
    draft.widen(7)


@_feature
def lead_time(draft, draw):
    """What would have been made in period 1 is on its way."""
    name = draw.choice(draft.names)
    for row in draft.production:
        if row["product"] == name:
            row["lead_time"] = 1
            if row["period"] == 1:
                draft.inbound.append({"period": 1, "site": "P", "product": name, "quantity": row["capacity"]})
    draft.plant[0]["capacity"] += draft.inbound[-1]["quantity"]


@_feature
def inbound(draft, draw):
    for site, period in zip(
        ("P", draw.choice(draft.shops)), (len(draft.periods), draw.choice(draft.periods)), strict=True
    ):
        row = draw.choice(draft.products)
        goods = {
            "product": row["product"],
            "age": draw.randrange(row["shelf_life"] or 1),
            "quantity": draw.randint(2, 5),
        }
        if not any((one["site"], one["period"]) == (site, period) for one in draft.inbound):
            draft.inbound.append({"period": period, "site": site, **goods})
    draft.widen(5)


@_feature
def crate_losses(draft, draw):
    draft.use_crates(draw)
    draft.crates[0]["loss_rate"] = draw.choice([0.25, 0.4, 0.7])
    draft.crate_holding[1]["part_lost"] = 0.5


MORNINGS = tuple(name for name in _SWITCHES if name not in (*FEATURES, *WORKING_DAY))


@_feature
def pauses(draft, draw):
    draft.use_windows(draw)
    for row in draw.sample(draft.retailers, len(draft.shops) // 2 + 1):
        begins = 60 * int(row["opens"][:2]) + int(row["opens"][3:]) + draw.choice([10, 20, 35])
        ends = begins + draw.choice([20, 40])
        row |= {"pause_from": _clock(begins), "pause_to": _clock(ends), "closes": _clock(ends + 30)}
    pause = {"pause_from": "06:40", "pause_to": draw.choice(["06:40", "07:05"])}
    draft.hours.append({"site": draw.choice(draft.shops), "period": "", **pause})


@_feature
def breaks(draft, draw):
    for row in draft.vehicles[: draw.randint(1, 2)]:
        row |= {"break_after_hours": draw.choice([0.8, 1, 1.25]), "break_minutes": draw.choice([10, 20])}


@_feature
def mixed_crates(draft, draw):
    draft.use_crates(draw)
    for row in draft.crates[: draw.randint(1, 2)]:
        row["mixed"] = "yes"


DRIVERS_DAY = ("pauses", "breaks", "mixed_crates")


@_feature
def must_visit(draft, draw):
    draw.choice(draft.retailers)["must_visit"] = "yes"


@_feature
def pinned_visits(draft, draw):
    """Period 1 keeps its visits, since little is in stock."""
    wanted, unwanted = draw.sample(draft.shops, 2)
    draft.pins.append({"period": draw.choice(draft.periods), "site": wanted, "visit": "yes"})
    draft.pins.append({"period": draft.periods[-1], "site": unwanted, "visit": "no"})
    for row in draft.products:
        row["shelf_life"] = row["shelf_life"] and max(2, row["shelf_life"])
    draft.widen(7)


@_feature
def pinned_vehicles(draft, draw):
    van = draft.vehicles[0]
    van["count"] = van["count"] and max(van["count"], 2)
    for shop, number in zip(draw.sample(draft.shops, 2), (2, draw.choice([1, 1, 2])), strict=True):
        draft.pins.append({"period": 1, "site": shop, "vehicle": "van", "number": number})
    draft.pins.append({"site": draw.choice(draft.shops), "vehicle": draft.vehicles[-1]["vehicle"]})


@_feature
def pinned_order(draft, draw):
    first, second = draw.sample(draft.shops, 2)
    before = "P" if draft.settings.get("transport") == "direct" else first
    draft.pins.append({"period": 2, "site": second, "after": before})
    draft.pins.append({"period": draw.choice(draft.periods), "site": first, "after": "P"})


@_feature
def pinned_load(draft, draw):
    shop, product = draw.choice(draft.shops), draw.choice(draft.products)
    step, name = product.get("case_size", 1), product["product"]
    wanted = draft.total(retailer=shop, product=name, period=1) + draw.randint(1, 4)
    draft.pins.append(
        {"period": 1, "site": shop, "product": name, "quantity": math.ceil(wanted / step) * step}
    )
    draft.widen(4)


@_feature
def pinned_output(draft, draw):
    row = draw.choice(draft.production)
    step = row.get("batch_size", 1)
    made = math.floor(row["capacity"] * draw.uniform(0.8, 1) / step) * step
    draft.pins.append({"period": row["period"], "site": "P", "product": row["product"], "quantity": made})
    draft.plant[0]["capacity"] += made


PINS = ("must_visit", "pinned_visits", "pinned_vehicles", "pinned_order", "pinned_load", "pinned_output")

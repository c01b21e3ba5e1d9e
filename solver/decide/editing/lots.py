"""The plant's side of an edit: which goods a load gets, and how the runs follow."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.fitting.stops import by_shelf
from solver.methods.practices.output import output_limits
from solver.methods.practices.runs import run_above, within_lines
from solver.plans.editing import periods_in
from solver.plans.evaluator.day.dispatch import usual_crate
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.plan import LAYOUTS, Plan, Rows, nonzero_columns, rows
from solver.scenario.amounts import in_steps, in_turn, load_steps, whole
from solver.scenario.scenario import Scenario

Stop = tuple[int, int]
"""A route, and a site on it."""


class Dispatch:
    """A plan's output and loads while they are being changed. Trunks and the carrier stay as they are."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.plan, self.output = scenario, plan, output_of(scenario, plan)
        self.homes = scenario.homes[[route.vehicle for route in plan.routes]]
        self.plants = [scenario]
        if plants := scenario.plants:
            own = zip(plants.production, plants.lines, strict=True)
            self.plants = [replace(scenario, production=production, lines=lines) for production, lines in own]
        self.limits = list(map(output_limits, self.plants))
        self.step = load_steps(scenario)
        self.crate = plan.week.crate if plan.week else usual_crate(scenario)
        self._lots: dict[tuple[int, int], ProductLots] = {}

    def at(self, plant: int, product: int) -> "ProductLots":
        if (plant, product) not in self._lots:
            self._lots[plant, product] = ProductLots(self, plant, product)
        return self._lots[plant, product]

    def behind(self, stop: Stop, product: int) -> "ProductLots":
        """The goods from which the stop is loaded."""
        return self.at(int(self.homes[stop[0]]), product)

    def is_pinned(self, site: int, product: int, period: int) -> bool:
        pins = self.scenario.pins
        return pins is not None and bool(pins.quantity[site, product, period] >= 0)

    def finished(self) -> Plan:
        """Runs shrink by what is no longer sent. Sales and crates are still the old ones."""
        changed, old = [lots for lots in self._lots.values() if lots.changed], self.plan.deliveries
        stays = np.ones(self.output.shape[:2], bool)
        for lots in changed:
            lots.trim_runs()
            stays[lots.plant, lots.product] = False
        loads = [
            (*stop, lots.product, *lot, quantity)
            for lots in changed
            for stop, load in lots.loads.items()
            for lot, quantity in load.items()
            if quantity > NOTHING
        ]
        parts = [old[stays[self.homes[old["route"]], old["product"]]], np.array(loads, LAYOUTS["deliveries"])]
        runs = nonzero_columns("period product site", quantity=self.output.T)
        if self.scenario.n_plants == 1:
            del runs["site"]
        return replace(self.plan, production=rows("production", **runs), deliveries=np.concatenate(parts))


def output_of(scenario: Scenario, plan: Plan) -> Floats:
    """[plant, product, period]"""
    return by_shelf(scenario, plan, plan.production)[: scenario.n_plants]


class ProductLots:
    """One product at one plant. A *lot* is its goods of one age, or all of them if it keeps."""

    def __init__(self, dispatch: Dispatch, plant: int, product: int) -> None:
        scenario, plan, self.changed = dispatch.plants[plant], dispatch.plan, False
        self.dispatch, self.scenario, self.plant, self.product = dispatch, scenario, plant, product
        self.output, self.step = dispatch.output[plant, product], dispatch.step[product]
        self.least, self.most = (limit[product] for limit in dispatch.limits[plant])
        self.life = scenario.products.shelf_life[product]
        self.periods, self.ages = np.arange(scenario.n_periods), np.arange(scenario.n_ages)
        self.fixed = {run for run in range(scenario.n_periods) if dispatch.is_pinned(plant, product, run)}

        sent = plan.deliveries[plan.deliveries["product"] == product]
        sent = sent[dispatch.homes[sent["route"]] == plant]
        self.loads = defaultdict[Stop, defaultdict[tuple[int, int], float]](lambda: defaultdict(float))
        for route, site, _, age, crate, quantity in sent.tolist():
            self.loads[route, site][age, crate] += quantity
        # [lot, period]: at the plant in the evening, expired or not. Below 0, it sends what it has not got.
        self.left = np.zeros((self._lot(scenario.n_periods - 1, 0) + 1, scenario.n_periods))
        for period, age, quantity in self._flows(sent):
            np.add.at(self.left, (np.maximum(self._lot(period, age), 0), period), quantity)
        self.left = self.left.cumsum(axis=1)
        self._spare_before = [self._spare_of(run) for run in self.periods.tolist()]

    def _flows(self, sent: Rows) -> Iterator[tuple[Any, Any, Floats]]:
        """Periods, ages and the quantities that come then, or go."""
        scenario, plan, plant, product = self.scenario, self.dispatch.plan, self.plant, self.product
        yield self.periods, np.array([self._age(run, run) for run in self.periods.tolist()]), self.output
        yield 0 * self.ages, self.ages, scenario.opening_stock[plant, product].sum(axis=1)
        if scenario.inbound is not None:
            yield self.periods[:, None], self.ages, scenario.inbound[plant, product]
        carried = plan.transfers[(plan.transfers["product"] == product) & (plan.transfers["source"] == plant)]
        for table in (sent, carried):
            yield periods_in(plan, table), table["age"], -table["quantity"]
        if scenario.plants:
            trunks, loads = scenario.plants.trunks, plan.trunks[plan.trunks["product"] == product]
            leaving = loads[trunks.source[loads["trunk"]] == plant]
            yield leaving["period"], leaving["age"], -leaving["quantity"]
            days = trunks.lead_time[loads["trunk"]]
            comes = (trunks.end[loads["trunk"]] == plant) & (loads["period"] + days < scenario.n_periods)
            yield (loads["period"] + days)[comes], (loads["age"] + days)[comes], loads["quantity"][comes]

    def load(self, stop: Stop) -> float:
        return sum(self.loads[stop].values())

    def newest_age(self, period: int) -> int:
        """Of the goods that could be sent, or 0 if there are none."""
        return next((age for age in self._usable() if self._lot_exists(period, age)), 0)

    def set_load(self, stop: Stop, amount: float, *, lasts: int = 1, must: bool = False) -> None:
        """As far as spare goods and larger runs allow. Goods that keep for `lasts` periods are taken first.

        Only what `must` be sent may get a new run, or a batch of which most is left over.
        """
        period, had = self._period(stop), self.load(stop)
        if amount <= had:
            self._unload(stop, had - amount)
            return
        for age in self._usable():
            if self.life - age >= lasts:
                self._take(stop, age, amount)
        self._fill(stop, amount, self._runs_until(period), must)
        if must:
            self._fill(stop, amount, range(period + 1), must)
        if (got := self.load(stop)) < amount - NOTHING:
            self._unload(stop, got - max(self._in_cases(got), had))

    def force_load(self, stop: Stop, amount: float) -> None:
        """Exactly that, even if the plant lacks it, which the evaluator then says."""
        self.set_load(stop, amount, must=True)
        age = min((age for age, _ in self.loads[stop]), default=self.newest_age(self._period(stop)))
        self._put(stop, age, amount - self.load(stop))

    def set_run(self, run: int, amount: float, *, others_grow: bool = False) -> None:
        """Loads that lose their goods get others. Where there are none they shrink, the latest first."""
        self._make(run, amount)
        self.fixed.add(run)
        for period in range(run, self.scenario.n_periods):
            age = self._age(period, run)
            if (short := -self.left[self._lot(run, self._age(run, run)), period]) <= NOTHING:
                continue
            stops = [stop for stop in self._stops_in(period) if self._of_age(stop, age) > NOTHING]
            wanted = {stop: self.load(stop) for stop in stops}
            stops.sort(key=self._is_promised)
            had = np.array([self._of_age(stop, age) for stop in stops])
            promised = np.array([self._is_promised(stop) for stop in stops], bool)
            cuts = np.concatenate([self._shares(had[~promised], short), np.zeros(promised.sum())])
            cuts += in_turn(had - cuts, short - cuts.sum())
            for stop, cut in zip(stops, cuts, strict=True):
                self._put(stop, age, -cut)
            for stop in reversed(stops):
                self._fill(stop, wanted[stop], self._runs_until(period) if others_grow else (), must=True)
                if (got := self.load(stop)) < wanted[stop] - NOTHING:
                    self._unload(stop, got - self._in_cases(got))

    def start_run(self, run: int) -> None:
        """It makes what is sent until the next run, and the earlier runs make that much less."""
        later = np.flatnonzero(self.output[run + 1 :] > 0)
        for period in range(run, run + 1 + later[0] if len(later) else self.scenario.n_periods):
            if (age := self._age(period, run)) in self._usable():
                for stop in self._stops_in(period):
                    wanted = self.load(stop)
                    self._unload(stop, wanted)
                    self._grow(run, wanted - self._spare(period, age) * np.isfinite(self.life), must=True)
                    self.set_load(stop, wanted)
        self.fixed.add(run)

    def trim_runs(self) -> None:
        rules = self.scenario.production
        for run in np.flatnonzero(self.output > 0).tolist():
            spare, before = self._spare_of(run), self._spare_before[run]
            if run not in self.fixed and spare > before + NOTHING:
                # What only the size of a batch left over is not worth keeping.
                meant = before >= max(rules.batch_size[self.product, run], rules.min_run[self.product, run])
                needed = max(self.output[run] - spare + before * meant, self.least[run])
                self._make(run, min(self._run_of(needed, run), self.output[run]))

    def _fill(self, stop: Stop, wanted: float, runs: Sequence[int], must: bool) -> None:
        """From these runs, the latest first, which grow for it. Then from any spare goods."""
        period = self._period(stop)
        for run in reversed(runs):
            if (age := self._age(period, run)) in self._usable():
                self._grow(run, wanted - self.load(stop) - self._spare(period, age), must)
                self._take(stop, age, wanted)
        for age in self._usable():
            self._take(stop, age, wanted)

    def _shares(self, amounts: Floats, total: float) -> Floats:
        """Of the total, in proportion and in whole cases, by the running sum."""
        share = min(total / max(amounts.sum(), NOTHING), 1.0)
        running = in_steps(share * amounts.cumsum(), np.array(self.step), np.ceil)
        return np.minimum(np.diff(running, prepend=0.0), amounts)

    def _is_promised(self, stop: Stop) -> bool:
        site, period = stop[1], self._period(stop)
        ordered = self.scenario.firm[site, self.product, period:].any()
        return bool(ordered) or self.dispatch.is_pinned(site, self.product, period)

    def _spare_of(self, run: int) -> float:
        return self._spare(run, self._age(run, run))

    def _spare(self, period: int, age: int) -> float:
        """What can leave then, and takes nothing from later loads or from the plant's safety stock."""
        lot = self._lot(period, age)
        spare = self.left[lot, period:].min()
        if safety := self.scenario.sites.safety_stock[self.plant]:
            ages = self.periods + len(self.ages) - 1 - np.arange(len(self.left))[:, None]
            kept = ages < self.life - 1
            over = (self.left * kept).sum(axis=0) - safety
            spare = over[kept[lot] & (self.periods >= period)].min(initial=spare)
        return max(float(spare), 0.0)

    def _take(self, stop: Stop, age: int, wanted: float) -> None:
        if (lacking := wanted - self.load(stop)) > NOTHING:
            self._put(stop, age, min(lacking, self._spare(self._period(stop), age)))

    def _unload(self, stop: Stop, amount: float) -> None:
        """First what the plant has not got, and then the oldest."""
        period, ages = self._period(stop), {age for age, _ in self.loads[stop]}
        for age in sorted(ages, key=lambda age: (self.left[self._lot(period, age), period] > -NOTHING, -age)):
            amount -= (cut := min(amount, self._of_age(stop, age)))
            self._put(stop, age, -cut)

    def _put(self, stop: Stop, age: int, amount: float) -> None:
        """Onto the vehicle, or if it is negative off it."""
        if abs(amount) <= NOTHING:
            return
        period, load, self.changed = self._period(stop), self.loads[stop], True
        self.left[self._lot(period, age), period:] -= amount
        if amount > 0:
            load[age, next((crate for _, crate in load), self.dispatch.crate)] += amount
        for lot in [lot for lot in load if lot[0] == age and amount < 0]:
            amount += (cut := min(-amount, load[lot]))
            load[lot] -= cut

    def _grow(self, run: int, more: float, must: bool) -> None:
        if more <= NOTHING or run in self.fixed:
            return
        wanted = (output := self.dispatch.output[self.plant, :, run]).copy()
        wanted[self.product] = min(self._run_of(self.output[run] + more, run), self.most[run])
        made = within_lines(self.scenario, run, output, wanted, np.array([self.product]))[self.product]
        if must or made - self.output[run] <= 2 * np.ceil(more):
            self._make(run, made)

    def _make(self, run: int, amount: float) -> None:
        self.left[self._lot(run, self._age(run, run)), run:] += amount - self.output[run]
        self.output[run], self.changed = amount, True

    def _run_of(self, amount: float, run: int) -> float:
        """The least run that makes so much."""
        amounts = np.full(self.scenario.n_products, amount * (amount > NOTHING))
        return float(run_above(self.scenario, whole(self.scenario, amounts, np.ceil), run)[self.product])

    def _in_cases(self, amount: float) -> float:
        return float(in_steps(np.array(amount), np.array(self.step), np.floor))

    def _of_age(self, stop: Stop, age: int) -> float:
        return sum(quantity for lot, quantity in self.loads[stop].items() if lot[0] == age)

    def _stops_in(self, period: int) -> list[Stop]:
        return [stop for stop in self.loads if self._period(stop) == period]

    def _runs_until(self, period: int) -> list[int]:
        return np.flatnonzero(self.output[: period + 1] > 0).tolist()

    def _lot_exists(self, period: int, age: int) -> bool:
        made = any(self._age(period, run) == age for run in self._runs_until(period))
        return bool(made or self.left[self._lot(period, age), max(period - 1, 0)] > NOTHING)

    def _usable(self) -> range:
        """The ages at which it may be delivered."""
        return range(self.scenario.oldest_delivered[self.product] + 1 if np.isfinite(self.life) else 1)

    def _period(self, stop: Stop) -> int:
        return self.dispatch.plan.routes[stop[0]].period

    def _age(self, period: int, run: int) -> int:
        at_first = int(self.scenario.production.age_on_arrival[self.product, run])
        return at_first + period - run if np.isfinite(self.life) else 0

    def _lot(self, period: Any, age: Any) -> Any:
        return (period - age + len(self.ages) - 1) * bool(np.isfinite(self.life))

"""The plant's side of an edit: which goods a load gets, and how the runs follow."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.practices.output import output_limits
from solver.methods.practices.runs import run_above, within_lines
from solver.plans.editing import periods_in
from solver.plans.evaluator.day.dispatch import usual_crate
from solver.plans.evaluator.ledger import NOTHING, totals
from solver.plans.plan import LAYOUTS, Plan, nonzero_rows
from solver.scenario.amounts import in_steps, in_turn
from solver.scenario.scenario import PLANT, Scenario

Stop = tuple[int, int]
"""A route, and a site on it."""


class Dispatch:
    """A plan's output and loads while they are being changed. `dispatch[product]` does the changing."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.plan, made = scenario, plan, plan.production
        self.output = totals(scenario.demand.shape[1:], (made["product"], made["period"]), made["quantity"])
        self.least, self.most = output_limits(scenario)
        case = scenario.products.case_size
        self.step = np.where(case > 0, case, float(scenario.settings.whole_units))
        self.crate = plan.week.crate if plan.week else usual_crate(scenario)
        self._products: dict[int, ProductLots] = {}

    def __getitem__(self, product: int) -> "ProductLots":
        if product not in self._products:
            self._products[product] = ProductLots(self, product)
        return self._products[product]

    def is_pinned(self, site: int, product: int, period: int) -> bool:
        pins = self.scenario.pins
        return pins is not None and bool(pins.quantity[site, product, period] >= 0)

    def finished(self) -> Plan:
        """Runs shrink by what is no longer sent. Sales and crates are still the old ones."""
        changed = {product: lots for product, lots in self._products.items() if lots.changed}
        for lots in changed.values():
            lots.trim_runs()
        loads = [
            (*stop, product, *lot, quantity)
            for product, lots in changed.items()
            for stop, load in lots.loads.items()
            for lot, quantity in load.items()
            if quantity > NOTHING
        ]
        old = self.plan.deliveries
        parts = [old[~np.isin(old["product"], list(changed))], np.array(loads, LAYOUTS["deliveries"])]
        production = nonzero_rows("production", "period product", quantity=self.output.T)
        return replace(self.plan, production=production, deliveries=np.concatenate(parts))


class ProductLots:
    """A *lot* is the goods made in one period. Those of a product that keeps are all one lot."""

    def __init__(self, dispatch: Dispatch, product: int) -> None:
        scenario, plan = dispatch.scenario, dispatch.plan
        self.dispatch, self.scenario, self.product, self.changed = dispatch, scenario, product, False
        self.output, self.step = dispatch.output[product], dispatch.step[product]
        self.life = scenario.products.shelf_life[product]
        self.periods, self.ages = np.arange(scenario.n_periods), np.arange(scenario.n_ages)
        self.fixed = {period for period in self.periods.tolist() if dispatch.is_pinned(PLANT, product, period)}

        sent = plan.deliveries[plan.deliveries["product"] == product]
        self.loads = defaultdict[Stop, defaultdict[tuple[int, int], float]](lambda: defaultdict(float))
        for route, site, _, age, crate, quantity in sent.tolist():
            self.loads[route, site][age, crate] += quantity

        gained = np.zeros((scenario.n_periods, scenario.n_ages))
        gained[:, 0] += self.output
        gained[0] += scenario.opening_stock[PLANT, product].sum(axis=1)
        if scenario.inbound is not None:
            gained += scenario.inbound[PLANT, product]
        carried = plan.transfers[(plan.transfers["product"] == product) & (plan.transfers["source"] == PLANT)]
        for table in (sent, carried):
            gained -= totals(gained.shape, (periods_in(plan, table), table["age"]), table["quantity"])
        lots = np.broadcast_to(self._lot(self.periods[:, None], self.ages), gained.shape)
        index = (lots.ravel(), self.periods.repeat(scenario.n_ages))
        # [lot, period]: at the plant in the evening, expired or not. Below 0, it sends what it has not got.
        self.left = totals((lots.max() + 1, scenario.n_periods), index, gained.ravel()).cumsum(axis=1)
        self._spare_before = [self._spare(period, 0) for period in self.periods.tolist()]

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
        for may_start in (False, True)[: 1 + must]:
            for run in range(period, -1, -1):
                if (age := self._age(period, run)) in self._usable() and (may_start or self.output[run] > 0):
                    self._grow(run, amount - self.load(stop) - self._spare(period, age), must)
                    self._take(stop, age, amount)
            for age in self._usable():
                self._take(stop, age, amount)
        if (got := self.load(stop)) < amount - NOTHING:
            self._unload(stop, got - max(self._in_cases(got), had))

    def force_load(self, stop: Stop, amount: float) -> None:
        """Exactly that, even if the plant lacks it, which the evaluator then says."""
        self.set_load(stop, amount, must=True)
        self._put(stop, self.newest_age(self._period(stop)), amount - self.load(stop))

    def set_run(self, run: int, amount: float, *, others_grow: bool = False) -> None:
        """Loads that lose their goods get others. Where there are none they shrink, the latest first."""
        self._make(run, amount)
        self.fixed.add(run)
        for period in range(run, self.scenario.n_periods):
            age = self._age(period, run)
            if (short := -self.left[self._lot(run, 0), period]) <= NOTHING:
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
                self._refill(stop, wanted[stop], others_grow)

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
        for run in reversed(np.flatnonzero(self.output > 0).tolist()):
            spare, before = self._spare(run, 0), self._spare_before[run]
            if run not in self.fixed and spare > before + NOTHING:
                # What only the size of a batch left over is not worth keeping.
                meant = before >= max(rules.batch_size[self.product, run], rules.min_run[self.product, run])
                needed = max(self.output[run] - spare + before * meant, self.dispatch.least[self.product, run])
                self._make(run, min(self._run_of(needed, run), self.output[run]))

    def _refill(self, stop: Stop, wanted: float, runs_grow: bool) -> None:
        period = self._period(stop)
        for run in np.flatnonzero(self.output[: period + 1] > 0).tolist()[::-1] if runs_grow else ():
            if (age := self._age(period, run)) in self._usable():
                self._grow(run, wanted - self.load(stop) - self._spare(period, age), must=True)
                self._take(stop, age, wanted)
        for age in self._usable():
            self._take(stop, age, wanted)
        if (got := self.load(stop)) < wanted - NOTHING:
            self._unload(stop, got - self._in_cases(got))

    def _shares(self, amounts: Floats, total: float) -> Floats:
        """Of the total, in proportion and in whole cases, by the running sum."""
        share = min(total / max(amounts.sum(), NOTHING), 1.0)
        running = in_steps(share * amounts.cumsum(), np.array(self.step), np.ceil)
        return np.minimum(np.diff(running, prepend=0.0), amounts)

    def _is_promised(self, stop: Stop) -> bool:
        site, period = stop[1], self._period(stop)
        ordered = self.scenario.firm[site, self.product, period:].any()
        return bool(ordered) or self.dispatch.is_pinned(site, self.product, period)

    def _spare(self, period: int, age: int) -> float:
        """What can leave then, and takes nothing from later loads or from the plant's safety stock."""
        lot = self._lot(period, age)
        spare = self.left[lot, period:].min()
        if safety := self.scenario.sites.safety_stock[PLANT]:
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
        output, wanted = self.dispatch.output[:, run], self.dispatch.output[:, run].copy()
        most = self.dispatch.most[self.product, run]
        wanted[self.product] = min(self._run_of(self.output[run] + more, run), most)
        made = within_lines(self.scenario, run, output, wanted, np.array([self.product]))[self.product]
        if must or made - self.output[run] <= 2 * np.ceil(more):
            self._make(run, made)

    def _make(self, run: int, amount: float) -> None:
        self.left[self._lot(run, 0), run:] += amount - self.output[run]
        self.output[run], self.changed = amount, True

    def _run_of(self, amount: float, run: int) -> float:
        """The least run that makes so much."""
        amounts = np.full(self.scenario.n_products, amount * (amount > NOTHING))
        whole = in_steps(amounts, np.array(float(self.scenario.settings.whole_units)), np.ceil)
        return float(run_above(self.scenario, whole, run)[self.product])

    def _in_cases(self, amount: float) -> float:
        return float(in_steps(np.array(amount), np.array(self.step), np.floor))

    def _of_age(self, stop: Stop, age: int) -> float:
        return sum(quantity for lot, quantity in self.loads[stop].items() if lot[0] == age)

    def _stops_in(self, period: int) -> list[Stop]:
        return [stop for stop in self.loads if self._period(stop) == period]

    def _lot_exists(self, period: int, age: int) -> bool:
        made = period >= age and self.output[period - age] > 0
        return bool(made or self.left[self._lot(period, age), max(period - 1, 0)] > NOTHING)

    def _usable(self) -> range:
        """The ages at which it may be delivered."""
        return range(self.scenario.oldest_delivered[self.product] + 1 if np.isfinite(self.life) else 1)

    def _period(self, stop: Stop) -> int:
        return self.dispatch.plan.routes[stop[0]].period

    def _age(self, period: int, run: int) -> int:
        return period - run if np.isfinite(self.life) else 0

    def _lot(self, period: Any, age: Any) -> Any:
        return (period - age + len(self.ages) - 1) * bool(np.isfinite(self.life))

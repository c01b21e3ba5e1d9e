"""The quantities for given routes and setups."""

from collections.abc import Sequence

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.model.program import Effort
from solver.methods.search.aim import Aim
from solver.methods.search.draft import Scarcity
from solver.methods.search.kernels.arrays import NOWHERE, Array
from solver.methods.search.kernels.quantities import entries
from solver.methods.search.kernels.quantities.records import KNOBS, PATH, TERM, UNMET, Flow
from solver.methods.search.kernels.quantities.setups import empty_choice
from solver.methods.search.quantities.assortment import UNMET_MARKUP, Assortment
from solver.methods.search.quantities.batches import rounded_up, run_sizes
from solver.methods.search.quantities.pinned_loads import needs_under_pins
from solver.methods.search.quantities.plans import read_plan, taken_from, trade
from solver.methods.search.quantities.shared_limits import place_limits
from solver.plans.plan import Plan, Route

_PATHS_PER_NEED = 8  # memory for those that are not used is never touched
_STIFFNESS = 0.05  # at first, an overload of 100% raises a price by this share of an unmet unit's cost
_TOLERANCE = 2e-7  # prices have settled when this share of the cost of meeting no demand is left to gain
_ATTEMPTS = 3  # at settling prices, while fitting the loads exactly leaves demand unmet
_HASTE, _PACKING = 0.3, 0.03  # shares of the sweeps: that a hasty step gets, and that go to packing crates
_AIR = 0.6  # of the crates' empty parts before packing, the share that is expected to remain
_MEMORY = 0.6  # the weight of earlier prices on lots and crates against the latest, which damps their swings
_SETUP_TRIES = 60  # patterns of setups for each product and period
_NEEDS_BETWEEN_CLOCKS = 10**6


class Allocation:
    """`settle` it, then ask for its `plan`. Before or after, it can suggest `better_setups`."""

    def __init__(
        self,
        assortment: Assortment,
        aim: Aim,
        routes: Sequence[Route],
        setups: Bools | None,
        *,
        seed: int = 1,
        everywhere: bool = False,
    ) -> None:
        """Every setup is open if none are given. See `find_drops` for `everywhere`."""
        scenario = assortment.scenario
        self.assortment, self.routes = assortment, routes
        self.rates, self.drops = assortment.rates(aim), assortment.drops(tuple(routes), everywhere=everywhere)
        lots = assortment.open_lots(setups)
        needs = assortment.needs_for(None if everywhere else self.drops, lots)
        needs = needs_under_pins(
            assortment, needs, None if everywhere else self.drops.route_of != NOWHERE, lots
        )
        self.goods = goods = assortment.goods(self.rates, self.drops, needs, lots)
        if (pinned := scenario.pinned_loads) is not None:
            self.goods = goods = goods._replace(pinned=~np.isnan(pinned))
        count, periods = len(goods.needs), scenario.n_periods
        most_limits = (goods.drops["end_limit"] - goods.drops["first_limit"]).max(initial=0)
        ways_in = (np.diff(goods.first_drop[::periods]).max() + 1, scenario.n_crates)
        self.flow = Flow(
            limits=place_limits(assortment, goods, self.drops, needs.net),
            paths=np.empty(_PATHS_PER_NEED * count + 2, PATH),
            heads=np.full(count, NOWHERE, np.int32),
            ideal=np.empty(count),
            knobs=np.zeros(1, KNOBS),
            terms=np.zeros(20 * periods + 2 * most_limits + 64, TERM),
            through=np.zeros(ways_in),
            entered=np.zeros(ways_in),
            stowed=np.zeros((len(goods.drops) * scenario.uses("mixed"), scenario.n_crates)),
            saved=np.zeros(2 * _PATHS_PER_NEED * periods, PATH),
        )
        self._prices = np.zeros(len(self.flow.limits))
        knobs = self.flow.knobs
        knobs["paths"], knobs["free"], knobs["shut"], knobs["seed"] = 2, NOWHERE, NOWHERE, seed

    def _run(self, stage: int, sweeps: int = 0) -> bool:
        dearest = self.goods.rules["unmet"][0] / UNMET_MARKUP
        return entries.allocate(self.goods, self.flow, stage, sweeps, dearest)

    def _has_unmet(self) -> bool:
        paths = self.flow.paths[2 : self.flow.knobs["paths"][0]]
        return bool(((paths["lot"] == UNMET) & (paths["amount"] > 0)).any())

    def _fits(self) -> bool:
        return not (self._has_unmet() or self._overloaded().any())

    def _expected_air(self) -> Floats:
        """What the empty parts of crates will add to each limit. Paths count only what they fill."""
        loads = self.flow.limits["load"]
        before = loads.copy()
        if self.assortment.scenario.crates is not None:
            self._run(entries.PAD)
        air, loads[:] = loads - before, before
        return np.asarray(_AIR * air)

    def _balance(self, sweeps: int, effort: Effort) -> None:
        batch = max(_NEEDS_BETWEEN_CLOCKS // max(len(self.goods.needs), 1), 1)
        while sweeps > 0 and effort.seconds and not self._run(entries.BALANCE, min(batch, sweeps)):
            sweeps -= batch

    def settle(self, effort: Effort, *, hasty: bool = False, work: float = 4e5) -> None:
        """Sweeps over about `work` needs. With no time, the limits still hold but the plan may cost more."""
        rules, limits = self.goods.rules[0], self.flow.limits
        if not len(self.goods.needs):
            return
        sweeps = int(np.clip(work / len(self.goods.needs), work // 25_000, 100))
        packings = max(int(_PACKING * sweeps), 2)  # the second saves more than a dozen of the others
        sweeps = int(sweeps * _HASTE) if hasty else sweeps
        self._run(entries.START)
        size = np.maximum(np.nan_to_num(np.abs(limits["room"]), posinf=1), self.assortment.typical)
        limits["stiffness"] = _STIFFNESS * rules["unmet"] / np.minimum(size, limits["load"].max() + 1)
        self.flow.knobs["tolerance"] = _TOLERANCE * rules["unmet"] * self.goods.needs["amount"].sum()
        air = self._expected_air()
        for _ in range(_ATTEMPTS):
            limits["load"] += air
            self._balance(sweeps, effort)
            hopeless = self._has_unmet()
            self._run(entries.FIT)
            limits["load"] -= air
            if (hopeless and not air.any()) or self._fits():
                break
            air[:] = 0
            self.flow.knobs["tolerance"], sweeps = 0, 2 * sweeps
        self._prices = limits["dual"].copy()
        if self.assortment.scenario.uses("batch_size", "min_run"):
            self._round_runs()
        if rules["crated"] or rules["ordering"] or rules["steps"] != NOWHERE:
            self._run(entries.PACK, packings)

    def _round_runs(self) -> None:
        """Fixes the size of every run, which settles the lines too, and fits the quantities to those."""
        lots = self.goods.lots
        limits = self.flow.limits
        sent = trade(self.assortment, self.goods, self.flow).sent
        taken = taken_from(self.goods, sent)
        sizes = run_sizes(self.assortment.scenario, self.goods, limits, sent, taken)
        fixed = (lots["batch"] + lots["least"] > 0) | (lots["line"] != NOWHERE)
        limits["room"][lots["limit"][fixed]] = sizes[fixed]
        limits["load"][lots["limit"][fixed]] = taken[fixed]
        limits["room"][lots["line"][lots["line"] != NOWHERE]] = np.inf
        self._run(entries.FIT)
        if not self._fits():  # no run may then count on another
            limits["room"][lots["limit"][fixed]] = np.maximum(sizes, rounded_up(lots, taken))[fixed]
            self._run(entries.FIT)

    def _surplus_fits(self, sent: Array) -> bool:
        """Whether the plant has room for what its runs make beyond the need."""
        lots, rules, limits = self.goods.lots, self.goods.rules[0], self.flow.limits
        taken, now = taken_from(self.goods, sent), np.arange(self.assortment.scenario.n_periods)
        there = (lots["first"][..., None] <= now) & (now <= lots["last"][..., None])
        idle = ((rounded_up(lots, taken) - taken)[..., None] * there).sum(1)
        for block, stock in (("rooms", idle.sum(0)), ("shelves", idle.ravel())):
            plant = limits[rules[block] : rules[block] + len(stock)]
            if rules[block] != NOWHERE and (plant["load"] + stock > plant["room"] + 1e-6).any():
                return False
        return True

    def _overloaded(self) -> Bools:
        limits = self.flow.limits
        return np.asarray((limits["load"] > limits["room"] + 1e-6) & (limits["soft"] == 0))

    def plan(self) -> Plan | None:
        """None if no quantities were found that keep every rule."""
        if not self.drops.drivable or self._overloaded().any():
            return None
        if len(self.goods.pinned) and self._has_unmet():
            return None
        shops = trade(self.assortment, self.goods, self.flow)
        if self.assortment.scenario.uses("batch_size", "min_run") and not self._surplus_fits(shops.sent):
            return None
        equipment = self.assortment.equipment(self.rates)[0]
        return read_plan(self.assortment, self.goods, shops, self.routes, equipment)

    def trouble(self) -> Bools:
        """[site, period]: where the quantities break a rule, as far as that can be put down to a shop."""
        trouble, drops = trade(self.assortment, self.goods, self.flow).broken, self.goods.drops
        overloads = np.append(0, self._overloaded()[self.goods.drop_limits["limit"]].cumsum())
        full = drops[overloads[drops["end_limit"]] > overloads[drops["first_limit"]]]
        trouble[full["site"], full["period"]] = True
        return trouble

    @property
    def crate_limits(self) -> Ints:
        """[crate, period]: the limits that count the crates away from the plant."""
        scenario = self.assortment.scenario
        shape = (scenario.n_crates * (scenario.crates is not None), scenario.n_periods)
        return self.goods.rules["pools"][0] + np.arange(np.prod(shape)).reshape(shape)

    def scarcity(self, earlier: Scarcity | None) -> Scarcity:
        limits, purchase = self.flow.limits, self.goods.crates["purchase"][:, None]
        shares = limits["base"][self.crate_limits] / np.maximum(purchase, 1e-12)
        lots, prices = self.goods.lots, np.append(self._prices, 0)
        latest = Scarcity(prices[lots["limit"]] + prices[lots["line"]] * lots["minutes"], shares)
        pairs = zip(earlier or latest, latest, strict=True)
        return Scarcity(*(_MEMORY * old + (1 - _MEMORY) * new for old, new in pairs))

    def better_setups(self, free: Bools) -> Bools:
        """[product, period], with those of the `free` products chosen anew."""
        scenario, lots = self.assortment.scenario, self.goods.lots.copy()
        limits = self.flow.limits.copy()
        limits["load"][lots["line"][lots["line"] != NOWHERE]] = limits["dual"] = limits["stiffness"] = 0
        waits = int(min(scenario.products.shelf_life.max(), scenario.n_periods)) + 1
        scratch = empty_choice(free, lots.shape[1], scenario.n_periods, waits, scenario.n_ages)
        tries = _SETUP_TRIES * scenario.n_periods
        entries.choose_setups(
            self.goods._replace(lots=lots), self.flow._replace(limits=limits), scratch, tries
        )
        return lots["open"][:, lots["optional"][0] == 1] == 1

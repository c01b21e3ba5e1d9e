"""The weeks that a search has traded so far, from which its next steps start."""

import math
import threading
from dataclasses import dataclass, replace

import numpy as np

from solver.methods.job.job import Job
from solver.methods.week.costs.covers import Covers
from solver.methods.week.costs.loads import covers_for
from solver.methods.week.costs.prices import Prices, cheapest_equipment, loss, prices_at, weights_at
from solver.methods.week.search.drafts import WeekDraft, week_of
from solver.methods.week.search.offering import Offering
from solver.methods.week.search.targets import WeekTarget, WeekTargets
from solver.plans.evaluator.day.dispatch import usual_crate
from solver.plans.evaluator.week.figures import WeekFigures, week_figures
from solver.plans.evaluator.week.outlook import usual_outlook
from solver.plans.week import Week
from solver.plans.wording import amount, counted

_KEPT = 60  # weeks


@dataclass(frozen=True, eq=False)
class TradedWeek:
    draft: WeekDraft
    week: Week
    figures: WeekFigures
    target: WeekTarget


class WeekPool:
    """Where today's rounds are kept, `weeks` have them, and `free` ones only show what others would add."""

    def __init__(self, job: Job, notes: list[str], fixed_prices: Prices | None) -> None:
        """With `fixed_prices`, any rounds will do, and the job is offered nothing."""
        scenario, self.job, self.fixed_prices = job.scenario, job, fixed_prices
        self.outlook, self.targets = usual_outlook(scenario), WeekTargets(job.objectives, job.between)
        self.usual, self.offering, self.lock = self.outlook.scenario, Offering(job, notes), threading.Lock()
        changes = self.targets.counts_changes or fixed_prices is not None
        self.keeps_rounds = bool(scenario.rounds) and scenario.settings.keep_rounds and not changes
        self.weeks: list[TradedWeek] = []
        self.free: list[TradedWeek] = [] if self.keeps_rounds else self.weeks
        self.last_gain = (0, 0.0)  # the job's rounds and its fraction at the time

    def prices(self, target: WeekTarget) -> Prices:
        prices = self.fixed_prices or prices_at(self.usual, self.job.objectives, np.array(target.weights))
        return replace(prices, missed=max(prices.missed, self.offering.least_missed))

    def target_of(self, week: Week) -> WeekTarget:
        """The one for which an earlier search planned it, as far as its prices tell."""
        weights = weights_at(self.usual, self.job.objectives, Prices.of(week.prices))
        return WeekTarget(weights) if any(weights) else self.targets.first

    def covers(self, target: WeekTarget, crate: int | None = None) -> Covers:
        crate = usual_crate(self.usual) if crate is None else crate
        return covers_for(self.outlook, self.prices(target), crate)

    def ranked(self, weeks: list[TradedWeek], target: WeekTarget) -> list[TradedWeek]:
        """From the best for the target."""
        prices, most = self.prices(target), math.inf if target.most_changes is None else target.most_changes

        def worth(one: TradedWeek) -> tuple[bool, float, float]:
            excess = max(one.figures.measures.get("changes", 0.0) - most, 0.0)
            return (
                self.offering.refused(one.week),
                excess,
                loss(self.usual, prices, one.figures, one.week.crate),
            )

        return sorted(list(weeks), key=worth)  # noqa: C414 (another lane may add to the list meanwhile)

    def traded(self, draft: WeekDraft, week: Week, target: WeekTarget) -> TradedWeek:
        equipment = cheapest_equipment(self.usual, self.prices(target))
        return TradedWeek(draft, week, week_figures(self.job.scenario, week, equipment), target)

    def add(self, draft: WeekDraft, covers: Covers, target: WeekTarget, *, free: bool) -> TradedWeek:
        """Trades the draft, and if it keeps the rules, offers it for the front."""
        found, weeks = self.traded(draft, week_of(draft, covers), target), self.free if free else self.weeks
        if found.figures.broken:
            self.job.rejected.append(str(found.figures.broken[0]))
            return found
        with self.lock:
            weeks.append(found)
            if len(weeks) > _KEPT:
                best = {self.ranked(weeks, one.target)[0] for one in weeks[-_KEPT // 2 :]}
                best |= {*self.ranked(weeks, self.targets.first)[:3], weeks[0]}
                best |= {self.ranked(weeks, target)[0] for target in self.targets.sketch}
                weeks[:] = [one for one in weeks if one in best]
        if (
            weeks is self.weeks
            and not self.fixed_prices
            and self.offering.offer(found.week, found.figures, target)
        ):
            self.last_gain = self.job.rounds, self.job.fraction
        if self.keeps_rounds and self.weeks and self.free:
            self.offering.note("free", self._what_free_rounds_add())
        return found

    def _what_free_rounds_add(self) -> str:
        best = (self.ranked(weeks, self.targets.first)[0] for weeks in (self.weeks, self.free))
        kept, free = (one.figures.measures for one in best)
        if (gain := free["weekly_profit"] - kept["weekly_profit"]) < 0.5:
            return "No week with other rounds was found that earns more."
        return (
            f"With other rounds, a week could earn {amount(round(gain), self.usual.settings.currency)} more, "
            f"for {counted(round(free['changes']), 'changed visit')}. "
            "Choose changes as an objective to see which earn the most."
        )

"""The search against the exact model on small scenarios, as a share of cost and not of revenue."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean

from benchmarks.harness import Bench, Job, Line, Row
from solver.plans.measures import MEASURES
from solver.plans.wording import counted

DRAWS = range(1, 9)
SEARCH_SECONDS, EXACT_SECONDS = 5, 60
PROVEN = 1e-5


@dataclass(frozen=True)
class Gaps:
    family: str
    objective: str
    sizes: dict[str, int]

    def references(self, bench: Bench) -> list[Job]:
        scenarios = [
            bench.generated(self.family, seed, **self.sizes) for seed in DRAWS if bench.wants(f"draw{seed}")
        ]
        return [Job(path, EXACT_SECONDS, method="exact", objectives=self.objective) for path in scenarios]

    def lines(self, bench: Bench) -> Iterator[Line]:
        gaps, sign = [], MEASURES[self.objective].sign
        for job in self.references(bench):
            exact = bench.reference(job)
            best = exact.best(self.objective)
            kind = "the optimum" if exact.front["gap"].max() <= PROVEN else "the exact model's unproven best"
            for run in bench.measure(replace(job, method="search", seconds=SEARCH_SECONDS)):
                gaps.append(sign * (run.best(self.objective) - best) / exact.best("cost"))
                yield Line.of(run, job.scenario.name, f"{gaps[-1]:+.3%} from {kind}, {best:,.1f}")
        if gaps:
            measured = f"mean gap {fmean(gaps):.3%}, worst {max(gaps):.3%}"
            yield Line(
                f"`{self.family}`, {counted(len(gaps), 'run')}",
                measured,
                "at most 0.5%",
                fmean(gaps) <= 0.005,
            )


_CORE = Gaps("li2018", "cost", {"retailers": 6, "periods": 4})
_CRATES = Gaps("zhang5", "profit", {"retailers": 4, "periods": 4, "crates": 2, "shelf_life": 3})

ROWS = {
    "gaps": Row("search against exact on 8 small scenarios", _CORE.lines, _CORE.references),
    "gaps-crates": Row("the same with crates", _CRATES.lines, _CRATES.references),
}

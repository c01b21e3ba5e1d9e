"""Public instances of inventory routing and production routing, against their best known costs."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean

import pandas as pd

from benchmarks.harness import Bench, Job, Line, Row
from solver.plans.wording import counted

SUFFIXES = {"irp": ".dat", "prp": ".prp"}


@dataclass(frozen=True)
class InstanceSet:
    title: str
    kind: str  # the folder of its files
    prefix: str
    seconds: float
    mean_gap: float

    def known_costs(self, bench: Bench) -> dict[str, float]:
        assert bench.instances
        if self.kind == "irp":
            table = pd.read_csv(bench.instances / "irp-best-known.csv", index_col="instance")
            costs = table.loc[table["headline"] == "yes", "best_known"]
        else:
            costs = pd.read_csv(bench.instances / "prp-reference.csv", index_col="instance")["reference"]
        chosen = (name for name in costs.index if name.startswith(self.prefix) and bench.wants(name))
        return {name: costs[name] for name in chosen}

    def lines(self, bench: Bench) -> Iterator[Line]:
        assert bench.instances
        gaps, on_time = [], True
        for name, known in self.known_costs(bench).items():
            path = bench.instances / self.kind / f"{name}{SUFFIXES[self.kind]}"
            for run in bench.measure(Job(path, self.seconds, objectives="cost")):
                gaps.append(run.best("cost") / known - 1)
                on_time &= run.on_time
                yield Line.of(run, name, f"{run.best('cost'):,.2f}, {gaps[-1]:+.2%} on {known:,.2f}")
        if gaps:
            measured = f"mean gap {fmean(gaps):.2%}, worst {max(gaps):.2%}"
            met = on_time and fmean(gaps) <= self.mean_gap
            yield Line(
                f"{self.title}, {counted(len(gaps), 'run')}", measured, f"at most {self.mean_gap:.1%}", met
            )


SETS = {
    "dimacs-small": InstanceSet("DIMACS small headline set", "irp", "S_", 10, 0.003),
    "dimacs-large": InstanceSet("DIMACS large headline set", "irp", "L_", 60, 0.01),
    "prp-a": InstanceSet("PRP set A", "prp", "A_", 10, 0.001),
    "boudia": InstanceSet("Boudia 200 by 20", "prp", "B_", 600, 0.0),
}

ROWS = {
    name: Row(f"{instances.title}, {instances.seconds:g} s each", instances.lines)
    for name, instances in SETS.items()
}

"""Generated scenarios: large ones against a target, and `auto` against each family's published method."""

from collections.abc import Iterator
from dataclasses import dataclass

from benchmarks.harness import Bench, Job, Line, Row
from benchmarks.rivalry import against, hypervolume_ratio, lead, outcome, reference_line

SMALL_SECONDS, LARGE_SECONDS, RIVAL_SECONDS = 10, 60, 600


@dataclass(frozen=True)
class Network:
    family: str
    sizes: dict[str, int]
    points: int = 20

    def __str__(self) -> str:
        sizes = ", ".join(f"{name.replace('_', ' ')} {size:,}" for name, size in self.sizes.items())
        return f"`{self.family}` ({sizes})"

    def job(self, bench: Bench, seconds: float, method: str = "auto") -> Job:
        return Job(bench.generated(self.family, **self.sizes), seconds, self.points, method)


PUBLISHED = {
    "li2016": ("exact",),
    "li2018": ("two-phase",),
    "zhang3": ("kernel-search",),
    "zhang4": ("kernel-search",),
    "zhang5": ("exact",),
    "rahimi": ("nsga2",),
    "fattahi": ("nsga2", "nrga"),
}
SMALL = (
    Network("li2016", {"retailers": 6, "periods": 3}),
    Network("li2018", {"retailers": 10, "periods": 3}, points=10),
    Network("zhang3", {"periods": 20}),
    Network("zhang4", {"retailers": 5, "periods": 5}, points=10),
    Network("zhang5", {"retailers": 4, "periods": 4, "crates": 2}, points=10),
    Network("rahimi", {"retailers": 5, "products": 2, "periods": 2}),
    Network("fattahi", {"retailers": 10, "periods": 3}),
)
# The largest size in each paper.
LARGE = {
    network.family: network
    for network in (
        Network("li2016", {"retailers": 40, "periods": 3}),
        Network("li2018", {"retailers": 100, "periods": 12}, points=25),
        Network("zhang3", {"periods": 250}),
        Network("zhang4", {"retailers": 15, "periods": 7, "shelf_life": 5}),
        Network("zhang5", {"retailers": 11, "periods": 5, "crates": 3}),
        Network("rahimi", {"retailers": 25, "products": 15, "periods": 8, "vehicle_types": 6}, points=30),
        Network("fattahi", {"retailers": 50, "periods": 3}),
    )
}
WINDOWS = (LARGE["li2016"], Network("li2016", {"retailers": 20, "periods": 10}))


@dataclass(frozen=True)
class Match:
    """`auto` against the family's published methods on one network."""

    network: Network
    seconds: float
    rival_seconds: float

    def references(self, bench: Bench) -> list[Job]:
        return [
            self.network.job(bench, self.rival_seconds, method) for method in PUBLISHED[self.network.family]
        ]

    def lines(self, bench: Bench) -> Iterator[Line]:
        for rival in map(bench.reference, self.references(bench)):
            yield reference_line(rival, str(self.network))
            for run in bench.measure(self.network.job(bench, self.seconds)):
                yield against(run, rival, str(self.network))


def matches(summary: str, *listed: Match) -> Row:
    def wanted(bench: Bench) -> list[Match]:
        return [match for match in listed if bench.wants(match.network.family)]

    return Row(
        summary,
        lambda bench: (line for match in wanted(bench) for line in match.lines(bench)),
        lambda bench: [job for match in wanted(bench) for job in match.references(bench)],
    )


def enough_plans(network: Network, seconds: float, least: int, most_gb: float | None = None) -> Row:
    target = f"{least} plans" + (f", under {most_gb} GB" if most_gb else "")

    def lines(bench: Bench) -> Iterator[Line]:
        for run in bench.measure(network.job(bench, seconds), repeats=3 if seconds <= 60 else 1):
            met = run.plans >= least and (most_gb is None or run.usage.peak_mb < 1000 * most_gb)
            yield Line.of(run, str(network), outcome(run), target, met)

    return Row(f"{network} in {seconds} s: {target}".replace("`", ""), lines)


_LI2018 = Match(LARGE["li2018"], LARGE_SECONDS, RIVAL_SECONDS)


def hundred_retailers(bench: Bench) -> Iterator[Line]:
    network, rival = _LI2018.network, bench.reference(_LI2018.references(bench)[0])
    yield reference_line(rival, str(network))
    target = "25 plans; more hypervolume than `two-phase`; cheapest plan 2% below its cheapest"
    for run in bench.measure(network.job(bench, _LI2018.seconds), repeats=3):
        ratio, saving = hypervolume_ratio(run, rival), lead(run, rival, "cost")
        measured = f"{outcome(run)}; {ratio:.3f} times the hypervolume; {saving:.2%} cheaper"
        yield Line.of(run, str(network), measured, target, run.plans >= 25 and ratio > 1 and saving >= 0.02)


def long_horizon(bench: Bench) -> Iterator[Line]:
    network = LARGE["zhang3"]
    for run in bench.measure(network.job(bench, 60), repeats=3):
        gap = run.front["gap"].max()
        measured = f"{outcome(run)}; " + (f"proven gap {gap:.3%}" if gap >= 0 else "no proven bound")
        yield Line.of(run, str(network), measured, "within 0.5% of the proven bound", gap <= 0.005)


_SMALL = [Match(network, SMALL_SECONDS, 6 * SMALL_SECONDS) for network in SMALL]
_LARGE = [Match(network, LARGE_SECONDS, RIVAL_SECONDS) for network in LARGE.values()]

ROWS = {
    "li2018-100": Row("li2018, 100 by 12, in 60 s against two-phase", hundred_retailers, _LI2018.references),
    "li2018-1000": enough_plans(Network("li2018", {"retailers": 1000, "periods": 12}), 300, 10, 2),
    "zhang3-250": Row("zhang3, 250 periods, in 60 s against the proven bound", long_horizon),
    "crates-100": enough_plans(
        Network("zhang5", {"retailers": 100, "periods": 7, "shelf_life": 4, "crates": 3}), 120, 10
    ),
    "windows": matches(
        "li2016, 40 by 3 and 20 by 10, in 20 s against the exact model's 10 minutes",
        *(Match(network, 20, RIVAL_SECONDS) for network in WINDOWS),
    ),
    "rahimi": enough_plans(LARGE["rahimi"], 180, 20),
    "transfers": enough_plans(LARGE["fattahi"], 60, 15),
    "families": matches("auto against each family's published method, small and large", *_SMALL, *_LARGE),
    "families-small": matches("its small half: 10 s against 60 s", *_SMALL),
    "families-large": matches("its large half: 60 s against 600 s", *_LARGE),
}

"""What every benchmark shares: its scenarios, its runs, and the folder that keeps them."""

import hashlib
import json
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from queue import SimpleQueue

import pandas as pd
import psutil

from benchmarks.process import Usage, freshroute
from solver.cli.exports import saved_objectives
from solver.inputs.files.examples import example_path
from solver.inputs.schema.types import Floats
from solver.plans.measures import MEASURES


@dataclass(frozen=True)
class Job:
    """One `freshroute solve`."""

    scenario: Path
    seconds: float
    points: int = 20
    method: str = "auto"
    seed: int = 0
    objectives: str = ""
    earlier: Path | None = None  # the export to continue from

    def flags(self) -> list[object]:
        flags = ["--time-limit", self.seconds, "--points", self.points, "--method", self.method]
        flags += ["--continue", self.earlier] if self.earlier else []
        return [*flags, "--seed", self.seed, *(["--objectives", self.objectives] if self.objectives else [])]

    def name(self) -> str:
        """It covers the scenario's content, so that a changed scenario is never matched to an old run."""
        files = sorted(self.scenario.glob("*.csv")) if self.scenario.is_dir() else [self.scenario]
        digest = hashlib.sha256(b"".join([self.objectives.encode(), *map(Path.read_bytes, files)]))
        parts = (self.scenario.stem, self.method, f"{self.seconds:g}s", f"{self.points}p", f"seed{self.seed}")
        return "-".join([*parts, *["continued"] * bool(self.earlier), digest.hexdigest()[:8]])


@dataclass(frozen=True)
class Run:
    job: Job
    usage: Usage
    folder: Path

    @cached_property
    def front(self) -> pd.DataFrame:
        """The exported front, which has no rows when no plan was found."""
        if self.usage.status:
            return pd.DataFrame(columns=[*MEASURES, "gap"], dtype=float)
        return pd.read_csv(self.folder / "front.csv")

    @property
    def plans(self) -> int:
        return len(self.front)

    @property
    def objectives(self) -> tuple[str, ...]:
        return saved_objectives(self.folder)

    @property
    def on_time(self) -> bool:
        return self.usage.wall <= self.job.seconds + max(2, 0.1 * self.job.seconds)

    def best(self, measure: str) -> float:
        """nan without a plan, which then fails every comparison."""
        values = self.front[measure]
        return float(values.max() if MEASURES[measure].higher_is_better else values.min())

    def losses(self, objectives: tuple[str, ...]) -> Floats:
        return self.front[list(objectives)].to_numpy() * [MEASURES[name].sign for name in objectives]


@dataclass
class Bench:
    """The choices of one invocation, and the runs that it has made."""

    results: Path
    instances: Path | None = None
    seeds: list[int] | None = None
    only: list[str] | None = None
    seconds: float | None = None
    rival_seconds: float | None = None
    reuse: bool = False
    side_by_side: bool = False
    _runs: dict[Job, Run] = field(default_factory=dict)
    _generated: set[Path] = field(default_factory=set)

    def wants(self, name: str) -> bool:
        return self.only is None or any(part in name for part in self.only)

    def example(self, name: str) -> Path:
        return example_path(name)

    def generated(self, family: str, seed: int = 1, **sizes: int) -> Path:
        name = "-".join([family, *(f"{size}{value}" for size, value in sizes.items()), f"draw{seed}"])
        folder = self.results / "scenarios" / name
        if folder not in self._generated:
            shutil.rmtree(folder, ignore_errors=True)
            flags = [f"--{size.replace('_', '-')}={value}" for size, value in sizes.items()]
            freshroute("generate", family, "--seed", seed, *flags, "--out", folder)
            self._generated.add(folder)
        return folder

    def measure(self, job: Job, repeats: int = 1) -> Iterator[Run]:
        """A run for each seed, alone on the machine. Only references are ever reused from disk."""
        for seed in self.seeds or range(repeats):
            yield self._run(replace(job, seed=seed, seconds=self.seconds or job.seconds))

    def reference(self, job: Job, core: int | None = None) -> Run:
        """The run to measure against."""
        seconds = min(self.rival_seconds or job.seconds, job.seconds)
        return self._run(replace(job, seconds=seconds), reuse=self.reuse, core=core)

    def prepare(self, references: Iterable[Job]) -> None:
        """Make the single-threaded references ahead of their rows, one to a core, if that was asked for."""
        if not self.side_by_side:
            return
        cores: SimpleQueue[int] = SimpleQueue()
        for core in psutil.Process().cpu_affinity():
            cores.put(core)

        def on_free_core(job: Job) -> None:
            core = cores.get()
            try:
                self.reference(job, core)
            except ChildProcessError as error:  # the row that needs it tries again, and reports the failure
                print(error, file=sys.stderr)
            finally:
                cores.put(core)

        jobs = dict.fromkeys(job for job in references if job.method != "auto")
        with ThreadPoolExecutor(cores.qsize()) as pool:
            list(pool.map(on_free_core, sorted(jobs, key=lambda job: -job.seconds)))

    def _run(self, job: Job, reuse: bool = False, core: int | None = None) -> Run:
        if job not in self._runs:
            folder = self.results / "runs" / job.name()
            record = folder / "usage.json"
            if reuse and record.exists():
                usage = Usage(**json.loads(record.read_text()))
            else:
                sys.stderr.write(f"Running {folder.name}\n")
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir(parents=True)
                usage = freshroute("solve", job.scenario, *job.flags(), "--out", folder, core=core)
                record.write_text(json.dumps(asdict(usage)))
            self._runs[job] = Run(job, usage, folder)
        return self._runs[job]


@dataclass(frozen=True)
class Line:
    """One line of the printed table. `met` is None for a figure that has no target of its own."""

    work: str
    measured: str
    target: str = ""
    met: bool | None = None
    usage: Usage | None = None

    HEADER = (
        "| Work | Measured | Target | Met | Wall (s) | First plan (s) | Peak memory (MB) |\n"
        "|---|---|---|---|---|---|---|"
    )

    @classmethod
    def of(cls, run: Run, work: str, measured: str, target: str = "", met: bool | None = None) -> "Line":
        """A run that overran its time limit meets nothing."""
        work = f"{work}, {run.job.seconds:g} s, seed {run.job.seed}"
        measured = measured if run.plans else "no plan"
        if not run.on_time:
            measured, met = f"{measured}; overran its time limit", False
        return cls(work, measured, target, met, run.usage)

    def __str__(self) -> str:
        cells = [
            self.work,
            self.measured,
            self.target,
            "" if self.met is None else "yes" if self.met else "no",
        ]
        if usage := self.usage:
            first_plan = "" if usage.first_plan is None else f"{usage.first_plan:.1f}"
            cells += [f"{usage.wall:.1f}", first_plan, f"{usage.peak_mb:,.0f}"]
        return f"| {' | '.join(cells + [''] * (7 - len(cells)))} |"


@dataclass(frozen=True)
class Row:
    """One benchmark. `references` lists the long runs that `lines` will ask for."""

    summary: str
    lines: Callable[[Bench], Iterable[Line]]
    references: Callable[[Bench], Iterable[Job]] = lambda _: ()

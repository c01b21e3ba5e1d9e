"""An exported front, and the note beside it that lets later commands pick it up."""

import json
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from solver.cli.output import caution, warn
from solver.inputs.files.saving import Contents, save_files
from solver.inputs.files.spreadsheets import csv_bytes, read_text_table
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import listed
from solver.methods.job.options import Options
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.files.reading import read_plan
from solver.plans.front.export import read_front, write_front
from solver.plans.front.front import Front, Solution
from solver.plans.measures import DATED, MEASURES
from solver.plans.objectives import shared_objectives
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario, Settings
from solver.system.children import cores

NOTE = "run.csv"
LABELS = ("name", "currency", "unit", "period")


def save(
    scenario: Scenario,
    front: Front,
    chosen: int,
    options: Options,
    folder: Path,
    noted: Mapping[str, str] | None = None,
    beside: Mapping[str, bytes | None] | None = None,
    save: Callable[[Contents], None] = save_files,
) -> None:
    note = {label: getattr(scenario.settings, label) for label in LABELS}
    note |= {"objectives": " ".join(front.objectives), "method": options.method, "seed": str(options.seed)}
    note |= noted or {}
    table = pd.DataFrame({"setting": list(note), "value": list(note.values())})
    write_front(scenario, front, folder, chosen, {NOTE: csv_bytes(table), **(beside or {})}, save)


def _note(folder: Path) -> dict[str, str]:
    """Empty for an export that was not made by the command line."""
    path = folder / NOTE
    if not path.is_file():
        return {}
    table = read_text_table(path.read_bytes(), NOTE)
    return dict(zip(table.get("setting", ()), table.get("value", ()), strict=False))


def saved_objectives(folder: Path) -> tuple[str, ...]:
    return tuple(_note(folder).get("objectives", "").split())


def saved_trade_off(folder: Path) -> dict[str, float] | None:
    """The one by which its preferred plan was chosen, if that was carried over from the day before."""
    try:
        return {name: float(level) for name, level in json.loads(_note(folder)["trade_off"]).items()}
    except (KeyError, ValueError, TypeError, AttributeError):
        return None


def chosen_from(path: Path) -> tuple[Path, Front, int]:
    """The export that a plan is part of, its front as it was listed, and the plan's index there."""
    folder = locate_plan(path).resolve()
    export = folder.parent.parent
    if (export / "front.csv").is_file():
        front = saved_measures(export)
        for index in range(len(front)):
            if folder == plan_folder(export, index):
                return export, front, index
    remedy = "Give a folder that solve or next-day wrote, or one of its plans."
    raise InputError(Problem(f"{path} is not part of an export, so its trade-off is unknown.", remedy))


def saved_labels(folder: Path) -> Settings:
    note = _note(folder)
    name, currency, unit, period = (note.get(label, getattr(Settings(), label)) for label in LABELS)
    return Settings(name=name, currency=currency, unit=unit, period=period)


def _listing(folder: Path) -> pd.DataFrame:
    """The front's table in the order of its plans, however a spreadsheet has sorted it since."""
    table = read_front(folder).sort_index()
    if not len(table) or list(table.index) != list(range(1, len(table) + 1)):
        remedy = "Use an export as solve wrote it."
        raise InputError(Problem(f"{folder} does not list plans 1, 2, and so on.", remedy))
    return table


def saved_measures(folder: Path, objectives: tuple[str, ...] = ()) -> Front:
    """The front as its table gives it, without reading the plans."""
    table = _listing(folder)
    objectives = Options(objectives=objectives or saved_objectives(folder)).objectives
    if not objectives:
        raise InputError(Problem(f"{folder} does not say what its objectives were.", "Give --objectives."))
    if unknown := [name for name in objectives if name not in table or table[name].isna().any()]:
        raise InputError(Problem(f"{folder} has no values for {unknown[0]}.", "Give other --objectives."))
    names = [name for name in MEASURES if name in DATED or name in table]
    rows = table.reindex(columns=names).to_numpy(float).tolist()
    return Front(objectives, tuple(Solution(Plan(), dict(zip(names, row, strict=True))) for row in rows))


def plan_folder(export: Path, index: int) -> Path:
    return export / "plans" / str(index + 1)


def saved_solutions(scenario: Scenario, folder: Path, *, as_weeks: bool = False) -> dict[int, Solution]:
    """The export's plans by number, fitted to the scenario, less any that it still does not allow."""
    from solver.methods.fitting.fit import fit_plan
    from solver.methods.week.coming.fitting import fit_week

    solutions, gone = {}, set[str]()

    def fitted(index: int) -> Solution | str:
        """Or why it is left out."""
        saved = _read_earlier(scenario, plan_folder(folder, index), gone)
        if as_weeks and saved.week is None:
            return "it is not a standing week."
        if not (found := evaluate(scenario, saved)).feasible or (found.unmet_orders and not as_weeks):
            found = evaluate(scenario, (fit_week if as_weeks else fit_plan)(scenario, saved))
        if found.broken:
            return f"it breaks a rule. {found.broken[0]}"
        return Solution(found.plan, found.measures)

    with ThreadPoolExecutor(min(cores(), 2)) as pool:  # each holds a plan's text, which is large
        for number, solution in enumerate(pool.map(fitted, range(len(_listing(folder)))), 1):
            if isinstance(solution, Solution):
                solutions[number] = solution
            else:
                caution(f"plan {number} is left out, as {solution}")
    if gone:
        caution(f"the scenario no longer has {listed(sorted(gone))}. The plans go on without.")
    return solutions


def _read_earlier(scenario: Scenario, folder: Path, gone: set[str]) -> Plan:
    """Without the rows of retailers and products that the scenario has lost, whose names join `gone`."""
    try:
        return read_plan(scenario, folder)
    except InputError:
        tables = {path.name: read_text_table(path.read_bytes(), path.name) for path in folder.glob("*.csv")}
        known = dict.fromkeys(("retailer", "site", "from", "to"), scenario.sites.ids)
        known["product"] = scenario.products.ids
        for name, table in tables.items():
            for column in known.keys() & set(table):
                stays = table[column].isin(["", *known[column]])
                gone.update(table[column][~stays])
                tables[name] = table = table[stays]
        if not gone or not len(tables.get("deliveries.csv", ())):  # it is another business's, or damaged
            raise
    trip = ["period", "route"]
    if all(set(trip) <= set(tables.get(name, ())) for name in ("trips.csv", "stops.csv")):
        tables["trips.csv"] = tables["trips.csv"].merge(tables["stops.csv"][trip].drop_duplicates())
    return read_plan(scenario, {name: csv_bytes(table) for name, table in tables.items()})


def locate_plan(path: Path) -> Path:
    """A whole export stands for its preferred plan."""
    listing = path / "front.csv"
    if not listing.is_file():
        return path
    table = read_text_table(listing.read_bytes(), listing.name).reindex(columns=["plan", "preferred"])
    marked = table["plan"][table["preferred"] == "yes"].dropna()
    if not len(marked):
        remedy = f"Name one: {plan_folder(path, 0)}."
        raise InputError(Problem(f"{listing} marks no plan as preferred.", remedy))
    return path / "plans" / str(marked.iloc[0])


def open_plan(scenario: Scenario, path: Path, *, keep_loads: bool = False) -> Plan:
    """Only an exported plan is excused if the forecast has moved, and never one that was written by hand."""
    from solver.routine.moved_forecast import on_present_forecast

    plan = read_plan(scenario, folder := locate_plan(path))
    if (folder.resolve().parent.parent / "front.csv").is_file():
        plan, note = on_present_forecast(scenario, plan, keep_loads=keep_loads)
        if note:
            warn(note, "yellow")
    return plan


def front_around(scenario: Scenario, path: Path, evaluation: Evaluation) -> tuple[Front, int]:
    """The exported front that the plan is part of, and its index there. Any other plan stands alone."""
    folder, solution = locate_plan(path).resolve(), Solution(evaluation.plan, evaluation.measures)
    export = folder.parent.parent
    usual = shared_objectives(scenario, scenario.settings.objectives, [solution.measures])
    if (export / "front.csv").is_file():
        front = saved_measures(export, saved_objectives(export) or usual)
        for index, saved in enumerate(front if solution.measures.keys() >= set(front.objectives) else ()):
            unchanged = np.allclose(saved.losses(front.objectives), solution.losses(front.objectives))
            if folder == plan_folder(export, index) and unchanged:
                solutions = (*front.solutions[:index], solution, *front.solutions[index + 1 :])
                return Front(front.objectives, solutions), index
    return Front(usual, (solution,)), 0

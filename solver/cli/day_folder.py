"""The folder that next-day writes: the day's export, its scenario, and the journal."""

import json
from collections.abc import Mapping
from itertools import chain
from pathlib import Path

import pandas as pd

from solver.cli import arguments as args
from solver.cli import exports
from solver.cli.output import caution
from solver.inputs.files.saving import Contents, clear_leftovers
from solver.inputs.files.switching import is_unfinished, sole_writer, switch_files
from solver.inputs.files.write import folder_files
from solver.inputs.reading.remembered import nothing_remembered
from solver.inputs.schema.problems import Problem
from solver.methods.job.options import Options
from solver.plans.front.front import Front, Solution
from solver.routine.journal.book import NewEntry
from solver.routine.journal.business import same_table
from solver.routine.journal.contents import key_of
from solver.routine.journal.folder import ENTRIES, FOLDER, FolderStore, has_journal, open_journal
from solver.routine.journal.journal import Journal
from solver.routine.trade_off import trade_off_of
from solver.scenario.scenario import Scenario

SCENARIO = "scenario"
_WRITTEN = "written.json"  # a digest of each file that the journal stands for


def carried_on(
    source: str, plan: Path, out: Path, tables: list[str] | None, settings: list[str] | None
) -> tuple[Journal, tuple[Problem, ...]]:
    """The journal with this scenario and plan as its last day's, and the remarks that have been printed."""
    for folder in {Path(source).resolve().parent, plan.resolve(), *list(plan.resolve().parents)[1:2]}:
        if is_unfinished(folder):
            with sole_writer(folder):
                pass
    located = exports.locate_plan(plan).resolve()
    export = located.parent.parent
    if not (tables or settings) and Path(source).resolve() == export / SCENARIO and _is_as_written(located):
        return open_journal(export), ()

    earlier = args.open_scenario(source, tables, settings)
    carried_out = exports.open_plan(earlier, plan, keep_loads=True)
    export, front, index = exports.chosen_from(plan)
    trade_off = trade_off_of(earlier, front, index, exports.saved_trade_off(export))
    solution = Solution(carried_out, front[index].measures)
    adopted = earlier, solution, front.objectives, trade_off, {"plan": index + 1}
    for folder in filter(has_journal, (export, Path(source).parent, out)):
        if earlier.is_forecast and (journal := open_journal(folder)).today in (earlier.dates or ())[:1]:
            journal.change(earlier.tables, whole=True)
            journal.adopt(*adopted)
            return journal, earlier.remarks
    journal = Journal(FolderStore())
    journal.begin(*adopted)
    return journal, earlier.remarks


def _is_as_written(plan: Path) -> bool:
    """If so, the journal has it all, and yesterday's forecast need not be made again."""
    export = plan.parent.parent
    try:
        files = [*(export / SCENARIO).iterdir(), *plan.iterdir()]
        files += [export / exports.NOTE, export / FOLDER / ENTRIES]
        found = {file.relative_to(export).as_posix(): key_of(file.read_bytes()) for file in files}
        return bool(found == json.loads((export / FOLDER / _WRITTEN).read_bytes()))
    except (OSError, ValueError):
        return False


def remembered(journal: Journal) -> pd.DataFrame:
    entries = journal.book.of_kind("choices")
    return journal.book.content(entries[-1].content).frame() if entries else nothing_remembered()


def remember(journal: Journal, choices: pd.DataFrame) -> None:
    if not same_table(choices, remembered(journal)):
        journal.add([NewEntry("choices", journal.today, journal.today, parts={"rows": choices})])


def save_day(
    journal: Journal,
    scenario: Scenario,
    front: Front,
    chosen: int,
    options: Options,
    out: Path,
    beside: Mapping[str, bytes | None],
) -> None:
    """For the folder's `sole_writer`."""
    store = journal.book.store
    assert isinstance(store, FolderStore)
    files = {f"{SCENARIO}/{name}": data for name, data in folder_files(scenario.tables, packed=True).items()}
    watched = (out / SCENARIO, exports.plan_folder(out, chosen))

    def with_journal(contents: Contents) -> Contents:
        written = {}
        for path, data in chain(contents, store.files(out)):
            if data is not None and (path.parent in watched or path.name in (exports.NOTE, ENTRIES)):
                written[path.relative_to(out).as_posix()] = key_of(data)
            if path.name == ENTRIES and data is not None:
                yield from _set_aside(path, data)
            yield path, data
        yield out / FOLDER / _WRITTEN, json.dumps(written).encode()

    noted = {"trade_off": json.dumps(journal.adopted.trade_off)}
    exports.save(
        *(scenario, front, chosen, options, out, noted, {**files, **beside}),
        save=lambda contents: switch_files(out, with_journal(contents)),
    )
    for folder in (out, out / SCENARIO, *(out / "plans").iterdir()):
        clear_leftovers(folder)


def _set_aside(path: Path, entries: bytes) -> Contents:
    """Another line of days that was in the folder is not lost."""
    if path.is_file() and not entries.startswith(old := path.read_bytes()):
        kept = path.with_name(f"entries-{key_of(old)[:8]}.jsonl")
        caution(f"{path} held another journal, which this day does not follow. It is kept as {kept}.")
        yield kept, old

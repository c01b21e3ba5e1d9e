"""The command that measures real roads."""

from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Option

from solver.cli import arguments as args
from solver.cli.destinations import check_scenario_out, write_scenario
from solver.cli.output import report, say
from solver.cli.watch import progress_bar

_MATCHES = {
    "house": "at their house",
    "confirmed": "confirmed",
    "similar": "at a similar address",
    "street": "by their street alone",
    "town": "by their town alone",
}


def roads(
    source: args.Source,
    out: args.ScenarioOut,
    map_: Annotated[
        Path | None, Option("--map", metavar="FILE", help="An OpenStreetMap extract, such as region.osm.pbf.")
    ] = None,
    server: Annotated[str | None, Option(metavar="URL", help="Measure on this OSRM server.")] = None,
    vehicle: Annotated[
        str | None, Option(metavar="KIND", help="van (the default) or truck, on a map file.")
    ] = None,
    time_factor: Annotated[
        float | None, Option(metavar="X", help="Multiplies the driving times: 1.2 makes them a fifth longer.")
    ] = None,
    afresh: Annotated[
        bool, Option("--afresh", help="Measure every leg again, using no kept answer.")
    ] = False,
    overwrite: args.Overwrite = False,
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
) -> None:
    """Find the sites' addresses, and measure the km and minutes between them on real roads."""
    check_scenario_out(out, overwrite)
    from solver.roads.kept import CREDIT
    from solver.roads.measuring import measured_in
    from solver.roads.sites import sites_of
    from solver.roads.with_roads import with_roads
    from solver.scenario.load import read_tidy

    tidy = read_tidy(source, args.table_files(table), args.pairs("--set", set_))
    with progress_bar() as bar:
        task, said = bar.add_task("Starting", total=1, found=""), set()

        def progress(share: float, activity: str) -> None:
            bar.update(task, completed=share, description=activity)
            if bar.disable and activity not in said:
                said.add(activity)
                bar.console.print(f"{activity}.")

        scenario = with_roads(
            tidy,
            map_file=map_,
            server=server,
            vehicle=vehicle,
            time_factor=time_factor,
            afresh=afresh,
            progress=progress,
        )
    report(scenario.remarks)
    if matches := Counter(site.match for site in sites_of(scenario.tables) if site.match):
        counts = (f"{matches[match]:,} {words}" for match, words in _MATCHES.items() if matches[match])
        say(f"Addresses: {', '.join(counts)}.")
    how = measured_in(scenario.tables)
    assert how
    driven = "" if how.vehicle == "server" else f" for a {how.vehicle}"
    slowed = "" if how.time_factor == 1 else f", with driving times multiplied by {how.time_factor:g}"
    say(f"{scenario.n_sites * scenario.n_retailers:,} legs on real roads{driven}{slowed}. {CREDIT}.")
    write_scenario(scenario.tables, out)

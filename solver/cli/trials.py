"""The commands that try a scenario or a plan out and pass it on: sweep, stress and hand-over."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from solver.cli import arguments as args
from solver.cli.destinations import check_writable, write_file, write_files
from solver.cli.output import NO_PLAN, caution, print_table, say, warn
from solver.cli.watch import progress_bar

SHOPS_AT_RISK = 8


def sweep(
    source: args.Source,
    name: Annotated[str, Argument(metavar="INPUT", help="Such as shelf_life, setup_cost or vehicle_size.")],
    values: Annotated[str, Argument(metavar="V,V", help="The values to try, such as 2,3,4.")],
    factor: Annotated[bool, Option("--factor", help="The values multiply the scenario's own.")] = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write sweep.csv, and a front for each value.")
    ] = None,
    objectives: args.Objectives = "",
    points: args.Points = 10,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each value.")] = 10,
    method: args.MethodName = "auto",
    seed: args.Seed = 0,
    iterations: args.Iterations = None,
    min_served: args.MinServed = "",
    weights: args.Weights = "",
    workers: Annotated[int | None, Option(metavar="N", help="How many local processes to use.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Solve on this Dask cluster.")] = None,
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
) -> None:
    """Solve for several values of one input, and tabulate the preferred plan of each."""
    check_writable(out, folder=True)
    from solver.cli import exports
    from solver.cli.fronts import Preference, shown_measures
    from solver.decide.whatif.levers import levers_of, options_for, rounded_away, swept_tables
    from solver.decide.whatif.sweep import sweep_iter, sweep_table
    from solver.inputs.files.spreadsheets import csv_bytes
    from solver.inputs.tables.cells import number_text
    from solver.methods.job.options import Options
    from solver.methods.registry import find_method
    from solver.plans.measures import MEASURES
    from solver.plans.wording import measure_text
    from solver.scenario.build import build_scenario

    scenario, tried = args.open_scenario(source, table, set_), sorted({*args.numbers("The values", values)})
    options = Options(
        objectives=args.words(objectives),
        method=method,
        points=points,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        min_served=args.share("--min-served", min_served),
    )
    find_method(options)
    options = options_for(scenario, [name], options)
    preference = Preference.read(options.objectives, weights, None, False)
    solving = sweep_iter(scenario, name, tried, options, factor=factor, scheduler=scheduler, workers=workers)
    if lost := [number_text(value) for value in tried if factor and rounded_away(scenario, name, value)]:
        ways = [other for other in levers_of(scenario) if name in other]
        caution(
            f"{name} is in whole numbers, and times {' or '.join(lost)} some are rounded back to "
            f"what they were. Without --factor, sweep {' or '.join(ways)}."
        )
    done = []
    with closing(solving), progress_bar() as bar:
        task = bar.add_task("Solving", total=len(tried), found="")
        try:
            for point in solving:
                if out and len(front := point.result.front):
                    variant = build_scenario(swept_tables(scenario, name, point.value, factor))
                    folder = out / f"{name}-{number_text(point.value)}"
                    exports.save(variant, front, preference.pick(front), options, folder)
                done.append(point)
                bar.update(task, advance=1, found=f"{len(done)} of {len(tried)}")
        except KeyboardInterrupt:
            warn(f"Stopped early, after {len(done)} of {len(tried)} values.")

    results, shown = sweep_table(done, preference.weights), shown_measures(options.objectives)
    if out and done:
        write_file(out / "sweep.csv", csv_bytes(results))
    label, rows = levers_of(scenario)[name].label + " (factor)" * factor, []
    for row in results.to_dict("records"):
        texts = (measure_text(one, row[one], scenario.settings) if row["plans"] else "" for one in shown)
        rows.append([number_text(row["value"]), str(row["plans"]), *texts])
    print_table([label, "Plans", *(MEASURES[measure].label for measure in shown)], rows, left=())
    for point in sorted(done, key=lambda point: point.value):
        if not len(point.result.front):
            say(f"At {number_text(point.value)}: {point.result.message}")
    if not results["plans"].any():
        raise typer.Exit(NO_PLAN)


def stress(
    context: typer.Context,
    source: args.Source,
    plan: args.PlanPath,
    draws: Annotated[int, Option(metavar="N", help="How many draws of demand to replay.")] = 300,
    noise: Annotated[
        float,
        Option(
            metavar="SHARE",
            help="Demand's standard deviation, as a share of it. If left out: any spread given.",
        ),
    ] = 0.2,
    order: Annotated[
        str,
        Option(metavar="NAME", help="oldest_first, freshest_first or planned. If left out: the scenario's."),
    ] = "oldest_first",
    estimates: Annotated[
        bool, Option("--estimates", help="Draw from between demand's low and high.")
    ] = False,
    seed: args.Seed = 0,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write draws.csv and shops.csv here.")] = None,
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
) -> None:
    """Replay a plan against many draws of demand."""
    check_writable(out, folder=True)
    from solver.cli.exports import open_plan
    from solver.decide.whatif.stress import USUAL_NOISE, USUAL_ORDER, stress_test
    from solver.inputs.files.spreadsheets import csv_bytes
    from solver.plans.measures import MEASURES
    from solver.plans.wording import amount, measure_text, percent

    scenario = args.open_scenario(source, table, set_)
    settings, money = scenario.settings, "profit" if scenario.prices.any() else "cost"
    sources = {name: getattr(context.get_parameter_source(name), "name", "") for name in ("noise", "order")}
    chosen = open_plan(scenario, plan)
    if chosen.week:
        say("This replays the coming days with their quantities fixed, without the mornings' corrections.")
    result = stress_test(
        scenario,
        chosen,
        draws=draws,
        noise=USUAL_NOISE if sources["noise"] == "DEFAULT" else noise,
        order=USUAL_ORDER if sources["order"] == "DEFAULT" else order,
        seed=seed,
        use_estimates=estimates,
    )
    if out:
        write_files(out, {"draws.csv": csv_bytes(result.draws), "shops.csv": csv_bytes(result.shops)})
    figures = ("fill_rate", "waste", money)
    spread = dict(zip(figures, result.spread(figures).to_numpy(), strict=True))
    rows = [["Fill rate", *map(percent, spread["fill_rate"])]]
    rows += [
        [MEASURES[name].label, *(measure_text(name, value, settings) for value in spread[name])]
        for name in ("waste", money)
    ]
    print_table([f"{draws:,} draws", "Planned", "Mean", "Low (5%)", "Median", "High (95%)"], rows)
    rows = [
        [shop["name"], percent(shop["fill_rate"]), percent(shop["chance_short"])]
        + [amount(shop[figure], settings.unit) for figure in ("units_short", "waste")]
        for shop in result.shops.head(SHOPS_AT_RISK).to_dict("records")
    ]
    print_table(
        ["Most at risk", "Fill rate", "Chance of running short", "Mean shortfall", "Mean waste"], rows
    )


def hand_over(
    source: args.Source,
    plan: args.PlanPath,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the documents.")],
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
) -> None:
    """Write a plan's sheets for production, loading and drivers, routes as GeoJSON, workbook and report.

    A standing week also gets round cards, the shops' days and times, and its changes from today's rounds.
    Several sites get a folder of sheets each, and bought-in goods a list of the orders to place.
    """
    check_writable(out, folder=True)
    from solver.cli import exports
    from solver.decide.handover.documents import all_documents
    from solver.plans.evaluator.evaluate import evaluate

    scenario = args.open_scenario(source, table, set_)
    evaluation = evaluate(scenario, exports.open_plan(scenario, plan))
    if evaluation.broken:
        say(f"The plan breaks rules, which freshroute check --plan lists. {evaluation.broken[0]}", "red")
        raise typer.Exit(NO_PLAN)
    origin = f"{scenario.settings.name}, {Path(*exports.locate_plan(plan).resolve().parts[-3:]).as_posix()}"
    files, notes = all_documents(scenario, *exports.front_around(scenario, plan, evaluation), origin)
    write_files(out, files)
    for note in notes:
        say(note)

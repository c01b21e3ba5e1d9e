"""The commands that look for plans: solve, replan and explain."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from solver.cli import arguments as args
from solver.cli.destinations import check_scenario_out, check_writable, write_scenario
from solver.cli.output import NO_PLAN, report, say, shell_word
from solver.cli.watch import Clock, follow
from solver.inputs.schema.problems import InputError, Problem

if TYPE_CHECKING:
    from solver.cli.fronts import Preference
    from solver.methods.job.options import Options, Result
    from solver.plans.front.front import Solution
    from solver.scenario.scenario import Scenario

EXPLAIN_SECONDS = 25.0
SHORTEST_EXPLAIN = 1.0


def solve(
    source: args.Source,
    out: args.FrontOut = None,
    objectives: args.Objectives = "",
    points: args.Points = 20,
    time_limit: args.TimeLimit = 30,
    method: args.MethodName = "auto",
    variant: Annotated[str | None, Option(metavar="NAME", help="One of the method's variants.")] = None,
    sweep: Annotated[
        str, Option(metavar="NAME", help="equidistant, exact-step or weighted-sum.")
    ] = "equidistant",
    seed: args.Seed = 0,
    iterations: args.Iterations = None,
    min_served: args.MinServed = "",
    weights: args.Weights = "",
    limit: args.Limits = None,
    compromise: args.Compromise = False,
    steps: args.Steps = False,
    earlier: Annotated[
        Path | None,
        Option("--continue", metavar="DIR", help="Improve this export's plans, fitted to SCENARIO."),
    ] = None,
    between: Annotated[
        str, Option(metavar="N,N", help="With --continue: look between these two plans.", show_default=False)
    ] = "",
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Also solve several sites on this Dask cluster.")
    ] = None,
) -> None:
    """Find the plans that trade the objectives against each other."""
    clock = Clock()
    check_writable(out, folder=True)
    from solver.cli import exports
    from solver.cli.fronts import Preference
    from solver.methods.job.options import Options
    from solver.methods.objectives import with_objectives
    from solver.plans.objectives import is_weekly

    options = Options(
        objectives=args.words(objectives) or (exports.saved_objectives(earlier) if earlier else ()),
        method=method,
        variant=variant,
        sweep=sweep,
        points=points,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        min_served=args.share("--min-served", min_served),
    )
    scenario = args.open_scenario(source, table, set_)
    options = with_objectives(scenario, options)
    preference = Preference.read(options.objectives, weights, limit, compromise)
    as_weeks = is_weekly(options.objectives)
    start = exports.saved_solutions(scenario, earlier, as_weeks=as_weeks) if earlier else {}
    neighbours = _neighbours(between, start)
    from solver.methods.resources import too_large
    from solver.methods.solve import solve_iter

    fitted = clock.fit(options, scenario, exporting=out is not None)
    if not start and (problem := too_large(scenario, fitted, time_limit - fitted.time_limit)):
        report([problem])
    plans = [solution.plan for solution in start.values()]
    result = follow(solve_iter(scenario, fitted, start=plans, between=neighbours, scheduler=scheduler), clock)
    if not len(result.front):
        left = EXPLAIN_SECONDS if iterations else min(EXPLAIN_SECONDS, time_limit - clock.seconds)
        _say_why(scenario, result, source, left)
        raise typer.Exit(NO_PLAN)
    _conclude(scenario, options, result, preference, steps, out, clock)


def replan(
    source: args.Source,
    plan: args.PlanPath,
    lock: Annotated[int, Option(metavar="N", help="How many of the plan's first periods stay as they are.")],
    keep_routes: Annotated[
        bool, Option("--keep-routes", help="Only fit the later quantities, on the plan's own routes.")
    ] = False,
    out: args.FrontOut = None,
    objectives: args.Objectives = "",
    points: args.Points = 20,
    time_limit: args.TimeLimit = 30,
    method: args.MethodName = "auto",
    seed: args.Seed = 0,
    iterations: args.Iterations = None,
    min_served: args.MinServed = "",
    weights: args.Weights = "",
    limit: args.Limits = None,
    compromise: args.Compromise = False,
    steps: args.Steps = False,
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
) -> None:
    """Keep a plan's first periods and solve the rest anew.

    Give the changed demand in SCENARIO, or with --table demand=FILE.
    """
    clock = Clock()
    check_writable(out, folder=True)
    from solver.cli import exports
    from solver.cli.fronts import Preference, print_route_changes
    from solver.decide.replanning.replan import replan_iter, with_routes_kept
    from solver.methods.job.options import Options
    from solver.plans.objectives import dated_objectives

    scenario = args.open_scenario(source, table, set_)
    asked = args.words(objectives) or exports.saved_objectives(plan) or scenario.settings.objectives
    options = Options(
        objectives=dated_objectives(scenario, asked),
        method=method,
        points=points,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        min_served=args.share("--min-served", min_served),
    )
    preference = Preference.read(options.objectives, weights, limit, compromise)
    earlier = exports.open_plan(scenario, plan)
    result = kept = with_routes_kept(scenario, earlier, lock, options)
    if not keep_routes:
        fitted = clock.fit(options, scenario, exporting=out is not None)
        result = follow(replan_iter(scenario, earlier, lock, fitted), clock)
    if not len(result.front):
        say(result.message)
        raise typer.Exit(NO_PLAN)
    _conclude(scenario, options, result, preference, steps, out, clock)
    if not keep_routes:
        print_route_changes(scenario, earlier, lock, result.front, kept.front)


def explain(
    source: args.Source,
    out: Annotated[
        Path | None,
        Option(metavar="PATH", help="Write the scenario with the changes made: folder, .zip or .xlsx."),
    ] = None,
    overwrite: args.Overwrite = False,
    time_limit: args.TimeLimit = EXPLAIN_SECONDS,
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
) -> None:
    """Find the smallest changes that give an impossible scenario a plan."""
    clock = Clock()
    check_scenario_out(out, overwrite)
    from solver.cli.no_plan import print_obstacles
    from solver.cli.rounds import check_rounds
    from solver.inputs.tables.edit import apply_changes
    from solver.methods.job.options import Options

    options = Options(time_limit=time_limit)
    scenario = args.open_scenario(source, table, set_)
    if check_rounds(scenario):
        raise typer.Exit(NO_PLAN)
    changes = print_obstacles(scenario, clock.fit(options, scenario, exporting=False).time_limit)
    if changes is None:
        say(
            "No limit was found to stand in the way. If solve finds no plan, give both a longer --time-limit."
        )
    elif changes and out:
        write_scenario(apply_changes(scenario.tables, changes), out)
    else:
        if changes:
            say("Add --out PATH to write the scenario with these changes made.")
        raise typer.Exit(NO_PLAN)


def _neighbours(text: str, start: "dict[int, Solution]") -> "tuple[Solution, Solution] | None":
    if not text:
        return None
    if not start:
        raise InputError(Problem("--between needs plans to start from.", "Add --continue and their export."))
    numbers = sorted(set(args.numbers("--between", text)))
    if len(numbers) != 2 or not set(numbers) <= set(start):
        remedy = f"Give two plan numbers from {min(start)} to {max(start)}, such as 1,2."
        raise InputError(Problem(f"--between: '{text}' does not name two usable plans.", remedy))
    return start[int(numbers[0])], start[int(numbers[1])]


def _say_why(scenario: "Scenario", result: "Result", source: str, seconds: float) -> None:
    from solver.cli.no_plan import print_obstacles

    say(result.message)
    command = f"freshroute explain {shell_word(source)}"
    if print_obstacles(scenario, max(seconds, SHORTEST_EXPLAIN)):
        say(f"To write the scenario with these changes made: {command} --out PATH")
    else:
        say(f"To look longer for limits that stand in the way: {command}")


def _conclude(
    scenario: "Scenario",
    options: "Options",
    result: "Result",
    preference: "Preference",
    steps: bool,
    out: Path | None,
    clock: Clock,
) -> None:
    from solver.cli import exports
    from solver.cli.fronts import print_front, print_plan

    front, chosen = result.front, preference.pick(result.front)
    if out:  # before any printing, which ends the process when a pipe is closed
        exports.save(scenario, front, chosen, options, out)
    say(f"{scenario.settings.name}, after {clock.seconds:.1f} s. {result.message}")
    print_front(front, scenario.settings, preference, steps)
    print_plan(scenario, front, chosen)
    if out:
        say(f"Wrote {out / 'front.csv'}. The preferred plan is in {exports.plan_folder(out, chosen)}.")
    else:
        say("Nothing was saved. Add --out DIR to export the plans.")
    if not preference.is_met_by(front):
        raise typer.Exit(NO_PLAN)

"""Show that the evaluator accepts published inventory-routing plans and gives their published costs.

python benchmarks/published_plans.py FOLDER

FOLDER holds the instances in irp/ and the plans, in the DIMACS solution format, in irp-solutions/.
"""

import argparse
import re
import sys
from pathlib import Path

import numpy as np

from solver.inputs.schema.problems import InputError
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.plan import Plan, Route, rows
from solver.scenario.load import load_scenario
from solver.scenario.scenario import Scenario


def published_plan(scenario: Scenario, text: str) -> Plan:
    """The file gives routes and deliveries. Production is compulsory, and all demand is sold."""
    routes: list[Route] = []
    deliveries = [rows("deliveries")]
    period = -1
    for line in text.splitlines():
        period += line.startswith("Day")
        if stops := re.findall(r"(\d+) \( (\d+) \)", line):
            sites = tuple(scenario.sites.ids.index(site) for site, _ in stops)
            quantities = [float(quantity) for _, quantity in stops]
            deliveries.append(rows("deliveries", route=len(routes), site=sites, quantity=quantities))
            routes.append(Route(period, 0, sites))
    site, when = np.nonzero(scenario.demand[:, 0])
    return Plan(
        routes=tuple(routes),
        production=rows(
            "production", period=range(scenario.n_periods), quantity=scenario.production.minimum[0]
        ),
        deliveries=np.concatenate(deliveries),
        sales=rows("sales", period=when, site=site, quantity=scenario.demand[site, 0, when]),
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    if not (files := sorted(folder.glob("irp-solutions/*.txt"))):
        parser.error(f"There are no plans in {folder / 'irp-solutions'}.")
    print("| Instance | Published | Evaluated | Broken rules |\n|---|---|---|---|")
    agree = True
    for file in files:
        try:
            scenario = load_scenario(folder / "irp" / f"{file.stem}.dat")
        except InputError as error:
            parser.error(str(error))
        text = file.read_text()
        published, evaluation = float(text.split()[-1]), evaluate(scenario, published_plan(scenario, text))
        cost = evaluation.measures["cost"]
        print(f"| {file.stem} | {published:,.2f} | {cost:,.2f} | {len(evaluation.broken)} |")
        agree &= evaluation.feasible and abs(cost - published) < 0.005
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())

"""The bundled examples, each read once."""

from functools import cache

from solver.inputs.files.examples import example_names, example_path
from solver.scenario.load import load_scenario
from solver.scenario.scenario import Scenario


@cache
def example(name: str) -> Scenario:
    return load_scenario(example_path(name))


def read_examples() -> None:
    for name in example_names():
        example(name)

"""Rounds what is taken from each lot to whole batches and minimum runs."""

from itertools import pairwise

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.search.kernels.arrays import NOWHERE, Array
from solver.methods.search.kernels.quantities.records import FlowProblem
from solver.scenario.amounts import in_steps
from solver.scenario.scenario import Scenario


def rounded_up(lots: Array, taken: Floats) -> Floats:
    size = in_steps(taken, lots["batch"], np.ceil)
    return np.where(taken > 1e-7, np.maximum(size, lots["least"]), 0)


def _rounded_down(lot: Array, wanted: float) -> float:
    size = np.floor(wanted / lot["batch"] + 1e-7) * lot["batch"] if lot["batch"] else wanted
    return float(size * (size >= lot["least"]))


def _movable(goods: FlowProblem, sent: Array, taken: Floats) -> Floats:
    """[product, lot]: what it gives that the run before it could give as well."""
    runs = np.where((taken > 1e-7) & (goods.lots["optional"] == 1), np.arange(taken.shape[1]), NOWHERE)
    before = np.maximum.accumulate(np.insert(runs[:, :-1], 0, NOWHERE, 1), 1)
    sent = sent[sent["drop"] != NOWHERE]
    drops, product = goods.drops[sent["drop"]], sent["product"]
    earlier = before[product, sent["lot"]]
    sold_by = goods.next_visit[drops["site"], drops["period"]] - (goods.products["case"][product] == 0)
    lasts = goods.lots["last"][product, earlier] >= np.minimum(sold_by, goods.next_visit.shape[1] - 1)
    fits = (earlier != NOWHERE) & lasts & np.isfinite(goods.leaving[product, earlier, drops["period"]])
    movable = np.zeros(taken.shape)
    np.add.at(movable, (product, sent["lot"]), sent["amount"] * fits)
    return movable


def _margins(scenario: Scenario, goods: FlowProblem) -> Floats:
    """[product]: about what the aim loses on a unit that is made but not sold. inf if all must be."""
    rules = goods.rules[0]
    sale = rules["revenue"] * scenario.prices[1:, :, 0, 0, 0].mean(0) + rules["per_sale"]
    return np.minimum(goods.products["lost"], goods.outsourcing.max(1)) - sale


def run_sizes(scenario: Scenario, goods: FlowProblem, limits: Array, sent: Array, taken: Floats) -> Floats:
    """[product, lot]. What one run makes too much is taken off the next, as far as it keeps."""
    lots, sizes, movable = goods.lots, taken.copy(), _movable(goods, sent, taken)
    spare, margins = np.append(limits["room"] - limits["load"], np.inf), _margins(scenario, goods)

    def resize(at: tuple[int, int], size: float) -> bool:
        minutes, line = (size - sizes[at]) * lots[at]["minutes"], lots[at]["line"]
        if size > limits["room"][lots[at]["limit"]] + 1e-7 or minutes > max(spare[line], 0) + 1e-7:
            return False
        sizes[at], spare[line] = size, spare[line] - minutes
        return True

    runs = (taken > 1e-7) & (lots["batch"] + lots["least"] > 0)
    for product in np.argsort(-margins, kind="stable").tolist():
        extra, previous = 0.0, None
        for index, following in pairwise([*np.flatnonzero(runs[product]).tolist(), NOWHERE]):
            at = (product, index)
            lot, passed = lots[at], min(extra, float(movable[at]))
            wanted = taken[at] - passed
            up, down = float(rounded_up(lot, wanted)), _rounded_down(lot, wanted)
            idle = max(up - wanted - (0 if following == NOWHERE else movable[product, following]), 0)
            pays = wanted - down <= 1e-7 or idle * lot["idle"] < (wanted - down) * (
                margins[product] - lot["idle"]
            )
            if not (pays and resize(at, up)):
                resize(at, down)
                if pays and previous is not None and movable[at] > passed:  # it is made earlier instead
                    resize(previous, float(rounded_up(lots[previous], sizes[previous] + wanted - down)))
            extra, previous = max(sizes[at] - wanted, 0), at
    return sizes

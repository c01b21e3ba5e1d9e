"""Arguments with nothing in them, from which the entry points learn their types ahead of a solve."""

from typing import Any

import numpy as np

from solver.methods.search.kernels.arrays import Array
from solver.methods.search.kernels.quantities import records
from solver.methods.search.kernels.quantities.records import Flow, FlowProblem


def _blank(axes: int, kind: Any = float) -> Array:
    return np.zeros((0,) * axes, kind)


def blank_goods() -> FlowProblem:
    return FlowProblem(
        rules=_blank(1, records.RULES),
        products=_blank(1, records.PRODUCT),
        lots=_blank(2, records.LOT),
        oldest=_blank(2, np.int64),
        leaving=_blank(3),
        needs=_blank(1, records.NEED),
        rows=_blank(1, np.int64),
        prices=_blank(1),
        price_steps=_blank(1, np.int64),
        holding=_blank(3),
        outsourcing=_blank(2),
        shortfall=_blank(2),
        order_cost=_blank(1),
        crates=_blank(1, records.CRATE),
        crate_holding=_blank(3),
        drops=_blank(1, records.DROP),
        first_drop=_blank(1, np.int64),
        drop_limits=_blank(1, records.DROP_LIMIT),
        next_visit=_blank(2, np.int64),
    )


def blank_flow() -> Flow:
    return Flow(
        limits=_blank(1, records.LIMIT),
        paths=_blank(1, records.PATH),
        heads=_blank(1, np.int32),
        ideal=_blank(1),
        knobs=_blank(1, records.KNOBS),
        terms=_blank(1, records.TERM),
        through=_blank(2),
        entered=_blank(2),
        stowed=_blank(2),
        saved=_blank(1, records.PATH),
    )

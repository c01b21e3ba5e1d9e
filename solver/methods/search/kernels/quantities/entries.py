"""The kernel's entry points."""

from typing import Any

import numpy as np
from numba import typeof

from solver.methods.search.kernels.compiling import by_reference, entry
from solver.methods.search.kernels.quantities import balance, covers, fitting, packing, selling, setups
from solver.methods.search.kernels.quantities.blanks import blank_flow, blank_goods
from solver.methods.search.kernels.quantities.records import Flow, FlowProblem

START, BALANCE, FIT, PACK, PAD = range(5)


@entry
def allocate(given: FlowProblem, state: Flow, stage: int, sweeps: int, scale: float) -> bool:
    """One stage of an allocation. They share an entry, so that what they have in common is compiled once."""
    goods, flow = by_reference(given), by_reference(state)
    if stage == START:
        balance.start(goods, flow)
    elif stage == BALANCE:
        return balance.balance(goods, flow, sweeps)
    elif stage == FIT:
        fitting.fit(goods, flow, scale)
    elif stage == PACK:
        packing.pack(goods, flow, sweeps, scale)
    else:
        packing.pad_all(goods, flow)
    return True


@entry
def sell(goods: FlowProblem, flow: Flow, shops: selling.ShopLedger) -> None:
    selling.sell_all(by_reference(goods), by_reference(flow), by_reference(shops))


@entry
def price_covers(goods: FlowProblem, flow: Flow, table: covers.CoverPricing) -> None:
    covers.price_all(by_reference(goods), by_reference(flow), by_reference(table))


@entry
def choose_setups(goods: FlowProblem, flow: Flow, choice: setups.SetupChoice, tries: int) -> None:
    setups.choose_all(by_reference(goods), by_reference(flow), by_reference(choice), tries)


def compile_kernel() -> None:
    shops = selling.empty_shops(
        np.zeros((0, 0, 0)), np.zeros((0, 0, 0, 0)), np.zeros((0, 0, 0, 0)), np.zeros(0), np.zeros((0, 0)), 0
    )
    rest: dict[Any, tuple[object, ...]] = {
        allocate: (0, 0, 0.0),
        sell: (shops,),
        price_covers: (covers.empty_covers(0, 0, 0),),
        choose_setups: (setups.empty_choice(np.zeros(0, bool), 0, 0, 0, 0), 0),
    }
    for function, arguments in rest.items():
        function.compile(tuple(map(typeof, (blank_goods(), blank_flow(), *arguments))))

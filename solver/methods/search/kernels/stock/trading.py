"""The kernel's entry points. `stock` is [shelf, draw, age], and `life` is by shelf."""

import numpy as np

from solver.methods.search.kernels.arrays import Array
from solver.methods.search.kernels.compiling import entry
from solver.methods.search.kernels.shelf import end_day, sell, units

MISSED, LEFT, WASTED = range(3)


@entry
def trade_day(
    stock: Array, life: Array, on_sale: Array, demand: Array, freshest_first: bool, day: Array, sold: Array
) -> None:
    """Sells from the first `on_sale` [shelf] ages, and fills `day` [3, shelf, draw]. `sold` is by age."""
    for row in range(len(stock)):
        ages = min(life[row], stock.shape[2])
        for draw in range(stock.shape[1]):
            shelf = stock[row, draw, :ages]
            day[MISSED, row, draw] = sell(shelf[: on_sale[row]], sold, demand[row, draw], freshest_first, 1)
            day[LEFT, row, draw] = units(shelf)
            day[WASTED, row, draw] = end_day(shelf, life[row], 1)


@entry
def look_ahead(
    stock: Array, life: Array, demand: Array, rows: Array, ends: Array, missed: Array, scratch: Array
) -> None:
    """What some shelves would miss without a delivery, if they sold the oldest first.

    `demand` is [period from now, shelf, draw]. `missed` [2, row, draw] counts until each of `ends` [2, row].
    """
    for index, row in enumerate(rows):
        shelf = scratch[0, : min(life[row], stock.shape[2])]
        for draw in range(stock.shape[1]):
            for age in range(len(shelf)):
                shelf[age] = stock[row, draw, age]
            total, stocked = 0.0, True
            for period in range(ends[1, index] + 1):
                short = demand[period, row, draw]
                if stocked:
                    short = sell(shelf, scratch[1], short, False, 1)
                    if short == 0 and period < ends[1, index]:
                        end_day(shelf, life[row], 1)
                total, stocked = total + short, stocked and short == 0
                if period == ends[0, index]:
                    missed[0, index, draw] = total
            missed[1, index, draw] = total


def compile_kernel() -> None:
    stock, none = np.zeros((0, 0, 0)), np.zeros(0, np.int64)
    trade_day(stock, none, none, np.zeros((0, 0)), False, stock, np.zeros(0))
    look_ahead(stock, none, stock, none, np.zeros((0, 0), np.int64), stock, np.zeros((0, 0)))

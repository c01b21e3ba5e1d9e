"""Which period each of a model's columns belongs to."""

import numpy as np

from solver.inputs.schema.types import Ints
from solver.methods.model.matrix import Model

_PERIOD_AXES = {
    **dict.fromkeys(("drives", "bought", "vehicles", "reloads"), 0),
    **dict.fromkeys(("break_before", "break_after", "plant_break_before", "plant_break_after"), 0),
    **dict.fromkeys(("visits", "late", "after_pause"), 1),
    **dict.fromkeys(("setup", "produced", "trips", "collected", "empties", "crates_lost", "any_short"), 1),
    **dict.fromkeys(("batch_goods", "batch_packed", "batch_collected", "batch_cases", "batches"), 1),
    **dict.fromkeys(("delivered", "sold", "left", "packed", "filled", "cleared"), 2),
    **dict.fromkeys(("backlog", "lost", "outsourced", "short", "tardy"), 2),
    **dict.fromkeys(("ordered", "over_step", "surcharge", "cases"), 2),
    **dict.fromkeys(("transferred", "transfer_crates", "transfer_cases"), 3),
}


def periods_of(model: Model) -> Ints:
    """-1 for a column of any other block, which its users then treat as belonging to no period."""
    periods = np.full(len(model.upper), -1)
    for name in _PERIOD_AXES.keys() & model.columns.keys():
        columns = model.columns[name]
        periods[columns[columns >= 0]] = np.nonzero(columns >= 0)[_PERIOD_AXES[name]]
    return periods

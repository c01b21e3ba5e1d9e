from solver.methods.model.goal import loss_at
from solver.plans.measures import DATED, EXPECTED, MEASURES


def measures_at(totals, values):
    """The measures as the model sees them."""
    return {
        name: measure.sign * loss_at(totals, name, values)
        for name, measure in MEASURES.items()
        if name in DATED and name not in EXPECTED
    }

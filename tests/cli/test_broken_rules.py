from solver.cli.scenarios import by_cause
from solver.plans.evaluator.ledger import BrokenRule


def test_a_rule_that_is_broken_in_many_places_does_not_hide_the_others():
    short = [BrokenRule("demand", f"Short in period {t}.", t) for t in range(1, 43)]
    lines = by_cause([*short[:20], BrokenRule("capacity", "Too much on board."), *short[20:]])
    assert lines == [*map(str, short[:3]), "39 more of this kind (demand).", "Too much on board."]

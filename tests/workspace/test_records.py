import json
from dataclasses import replace

import numpy as np

from solver.plans.plan import rows
from solver.workspace import records
from tests.workspace.samples import full_plan, same_plan


def test_long_columns_are_stored_as_json_would_write_them():
    quantity = np.resize([0.1 + 0.2, 5.0, 1e-9, 1e22], records.LONG_COLUMN)
    sales = rows("sales", site=np.arange(len(quantity)), quantity=quantity)
    plan = replace(full_plan(), sales=sales, shortages=rows("shortages", lost=quantity * np.inf))
    text = records.plan_to_json(plan)
    assert text == records.to_json(json.loads(text))
    assert same_plan(records.plan_from_json(text), plan)


def test_a_stored_plan_is_parsed_only_when_used():
    assert records.StoredSolution.of("not parsed", '{"cost":3}', None).measures == {"cost": 3}
    stored = records.StoredSolution.of(records.plan_to_json(full_plan()), "{}", None)
    assert stored.plan is stored.plan
    assert same_plan(replace(stored, gap=0.0).plan, full_plan())

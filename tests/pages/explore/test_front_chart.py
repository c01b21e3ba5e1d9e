from pages.parts.explore.front_chart import picking_figure
from solver.plans.front.front import Front, Solution
from solver.plans.plan import Plan
from solver.scenario.scenario import Settings


def test_plans_keep_their_true_places_when_a_far_practice_crowds_them():
    figures = [(1000.0, 0.5), (999.0, 0.49), (998.0, 0.48)]
    front = Front(("profit", "age"), tuple(Solution(Plan(), {"profit": p, "age": a}) for p, a in figures))
    far = {"Deliver daily": {"profit": -5000.0, "age": 3.0}}
    chart = picking_figure(
        front,
        Settings(),
        ("profit", "age"),
        chosen=2,
        allowed={0},
        trades=[],
        references=far,
        size=(300, 200),
    )
    drawn = {trace.name: list(zip(trace.x, trace.y, strict=True)) for trace in chart.data}
    assert drawn["Plans"] == figures and drawn["Chosen"] == figures[2:]

"""Picking a plan from a front: by a click, by weights, within limits, or step by step."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import streamlit as st

from pages.parts.explore.front_chart import picking_figure
from pages.parts.explore.link import HEAVIEST, Controls
from pages.parts.shared.charts.figures import fixed_margin, show_chart
from pages.parts.shared.charts.fronts import Measures, chart_axes
from pages.parts.shared.text import (
    measure_scale,
    measure_text,
    measure_title,
    plain,
    trade_text,
    useful_measures,
    weekly_measures,
)
from pages.parts.shared.window import height_left, width_of
from pages.parts.shared.workspace import OpenRun
from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.front.choose import Step, compromise, preferred, steps, within
from solver.plans.front.front import Front
from solver.plans.measures import MEASURES
from solver.plans.objectives import is_weekly
from solver.plans.wording import percent
from solver.scenario.scenario import Settings

VERDICTS = {"good": ", a :green[good] trade", "fair": "", "poor": ", a :red[poor] trade"}


@dataclass(frozen=True)
class PlanChoice:
    """One tab's choice on one run's front, kept in the session."""

    run: int
    front: Front
    usual: int | None = None  # the plan to begin with
    has_edited: bool = False  # whether a plan that was edited by hand follows those of the front

    def key(self, what: str) -> str:
        return f"{what}-{self.run}"

    @property
    def index(self) -> int:
        plans = range(len(self.front) + self.has_edited)
        if st.session_state.get(self.key("plan")) not in plans:
            numbers = [str(index + 1) for index in plans]
            asked = self._address.get("plan")
            usual = preferred(self.front) if self.usual is None else self.usual
            self.choose(numbers.index(asked) if asked in numbers else usual)
        return st.session_state[self.key("plan")]

    @property
    def is_on_edited(self) -> bool:
        return self.index == len(self.front)

    @property
    def linked(self) -> Controls:
        """As the address had them when the run was first opened."""
        if self.key("linked") not in st.session_state:
            linked = st.session_state[self.key("linked")] = Controls.read(
                self._address, self.front.objectives
            )
            # As their state, since a number field that starts with a value cannot be cleared.
            st.session_state.update(
                {self.key(f"limit-{name}"): value for name, value in linked.limits.items()}
            )
        return st.session_state[self.key("linked")]

    @property
    def controls(self) -> Controls:
        state, usual = st.session_state, self.linked.weights
        typed = {name: state.get(self.key(f"limit-{name}")) for name in MEASURES}
        return Controls(
            {name: state.get(self.key(f"weight-{name}"), weight) for name, weight in usual.items()},
            {name: value for name, value in typed.items() if value is not None},
        )

    @property
    def link(self) -> dict[str, str]:
        """The parameters of an address that shows the same."""
        return {"run": str(self.run), "plan": str(self.index + 1), **self.controls.parameters()}

    @property
    def limits(self) -> dict[str, float]:
        return {name: value / measure_scale(name) for name, value in self.controls.limits.items()}

    @property
    def weights(self) -> list[float] | None:
        weights: list[float] = list(self.controls.weights.values())
        return weights if any(weights) else None

    @property
    def _address(self) -> Mapping[str, str]:
        return st.query_params if st.query_params.get("run") == str(self.run) else {}

    @property
    def allowed(self) -> list[int]:
        return within(self.front, self.limits)

    def choose(self, index: int) -> None:
        st.session_state[self.key("plan")] = index

    def follow_weights(self) -> None:
        self.choose(preferred(self.front, self.weights, self.limits if self.allowed else None))

    def follow_limits(self) -> None:
        if self.allowed and self.index not in self.allowed:
            self.follow_weights()

    def take_compromise(self) -> None:
        self.choose(compromise(self.front, limits=self.limits if self.allowed else None))


def choose_plan(
    open_run: OpenRun,
    choice: PlanChoice,
    references: Mapping[str, Measures],
    edited: Evaluation | None = None,
) -> None:
    """Draw the front with its controls."""
    front, settings = open_run.front, open_run.scenario.settings
    trades = steps(front, settings)
    if len(front) > 1 or edited:
        _controls(open_run, choice)
    else:
        st.info(plain(open_run.run.message), title="One plan", icon=":material/flag:")
    if len(front) > 1 or references or edited:
        three = len(front.objectives) > 2
        height = min(height_left(470 + 60 * three, least=260), width_of(0.6))
        # What the axes, the legend and a colour bar leave, at the least.
        size = width_of(0.32) - 100 - 80 * three, height - 85 - 20 * len(references)
        figure = picking_figure(
            front,
            settings,
            _axes(choice),
            chosen=choice.index,
            allowed=set(choice.allowed),
            trades=trades,
            references=references,
            size=size,
            edited=edited,
        )
        margin = None
        # A colour bar, or a legend with the practices' long names, needs a fitted margin.
        if not three and not references:
            largest = max(abs(value) for trace in figure.data for value in trace.y if value is not None)
            margin = fixed_margin(figure, largest, bottom=52)
        show_chart(figure, choice.key("front"), height, margin, on_click=choice.choose)
    if not choice.allowed:
        st.warning("No plan is within your limits. Loosen one.")
    if len(front) > 1:
        _weight_sliders(choice)
        _prices_of_steps(front, choice.index, trades, settings)
    if not choice.is_on_edited:
        _proof(front, choice.index)


def _controls(open_run: OpenRun, choice: PlanChoice) -> None:
    allowed = [*(choice.allowed or range(len(choice.front))), *[len(choice.front)] * choice.has_edited]
    before = max((index for index in allowed if index < choice.index), default=None)
    after = min((index for index in allowed if index > choice.index), default=None)
    which = ", edited" if choice.is_on_edited else f" of {len(choice.front)}"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        _step_button(choice, "previous", "chevron_left", before)
        st.markdown(f"**Plan {choice.index + 1}{which}**", width="content")
        _step_button(choice, "next", "chevron_right", after)
        st.space("stretch")
        meaning = "The plan that comes nearest to the best value of every objective at once."
        st.button("Compromise", help=meaning, on_click=choice.take_compromise)
        with st.popover(
            f"Limits ({len(choice.limits)})" if choice.limits else "Limits", key=choice.key("limits")
        ):
            useful = weekly_measures if is_weekly(choice.front.objectives) else useful_measures
            _limit_fields(choice, useful(open_run.scenario), open_run.scenario.settings)


def _step_button(choice: PlanChoice, name: str, icon: str, target: int | None) -> None:
    st.button(
        f":material/{icon}:",
        key=f"{name}-plan",
        type="tertiary",
        disabled=target is None,
        on_click=choice.choose,
        args=(target,),
    )


def _limit_fields(choice: PlanChoice, useful: Sequence[str], settings: Settings) -> None:
    st.caption("Plans beyond a limit fade, and the sliders pass them over.")
    for name in dict.fromkeys((*choice.front.objectives, *useful, *choice.linked.limits)):
        values = [solution.measures.get(name, math.nan) for solution in choice.front]
        low, high = (measure_text(name, value, settings) for value in (min(values), max(values)))
        bound = "at least" if MEASURES[name].higher_is_better else "at most"
        st.number_input(
            plain(f"{measure_title(name, settings)}, {bound}"),
            value=None,
            format="%g",
            placeholder=f"All plans have {low}" if low == high else f"Plans have {low} to {high}",
            key=choice.key(f"limit-{name}"),
            on_change=choice.follow_limits,
            persist_state="session",
        )


def _axes(choice: PlanChoice) -> tuple[str, str]:
    """With three objectives, any can be the colour, which brings hidden plans out from behind others."""
    objectives = choice.front.objectives
    if len(objectives) < 3:
        return chart_axes(objectives)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Colour shows", width="content")
        coloured = st.radio(
            "Colour shows",
            objectives,
            index=2,
            format_func=lambda name: MEASURES[name].label,
            key=choice.key("colour"),
            horizontal=True,
            label_visibility="collapsed",
        )
    return chart_axes([name for name in objectives if name != coloured])


def _weight_sliders(choice: PlanChoice) -> None:
    st.caption("Click a point, or say how much each goal matters:")
    objectives = choice.front.objectives
    for column, name in zip(st.columns(len(objectives)), objectives, strict=True):
        column.slider(
            MEASURES[name].label,
            0,
            HEAVIEST,
            choice.linked.weights[name],
            key=choice.key(f"weight-{name}"),
            on_change=choice.follow_weights,
            persist_state="session",
        )


def _prices_of_steps(front: Front, index: int, trades: Sequence[Step], settings: Settings) -> None:
    """The step that led to this plan, and the nearest that leads on from it."""
    arriving = [step for step in trades if step.end == index]
    leaving = [step for step in trades if step.start == index]
    lines = []
    for step in arriving + leaving[:1]:
        title = f"**Plan {step.start + 1} to {step.end + 1}{VERDICTS[step.trade]}:**"
        trade = trade_text(front[step.start].measures, front[step.end].measures, front.objectives, settings)
        lines.append(f":small[{title} {plain(trade)}]")
    st.markdown("  \n".join(lines))


def _proof(front: Front, index: int) -> None:
    gap = front[index].gap
    if gap is not None:
        goal = MEASURES[front.objectives[0]].label.lower()
        others = " with the rest as good" if len(front.objectives) > 1 else ""
        room = f"can improve by at most {percent(gap)}" if gap > 1e-9 else "cannot improve"
        st.caption(f"Proven: {goal} {room}{others}.")

"""Measuring the working tables' roads when that has been asked for, and what came of it."""

from dataclasses import dataclass, replace

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pages.parts.data.roads.preparation import Preparation, watch_preparation
from pages.parts.shared.draft import current_tables, update_draft
from pages.parts.shared.text import plain
from solver.inputs.schema.problems import InputError, Problem
from solver.plans.wording import counted
from solver.roads.extracts.prepare import is_ready
from solver.roads.kept import Source
from solver.roads.measuring import measure_roads, measured_in
from solver.roads.placing import place_sites
from solver.roads.sites import sites_of
from solver.scenario.locations import Location, Stamp


@dataclass(frozen=True)
class Request:
    roads: Source | UploadedFile
    vehicle: str
    time_factor: float
    afresh: bool = False


@dataclass(frozen=True)
class MeasuringResult:
    request: Request | None = None  # to repeat it after a correction
    failure: tuple[Problem, ...] = ()
    faults: tuple[tuple[Stamp, Problem], ...] = ()  # each holds while its site stays as it was

    def fault_of(self, site: Location) -> Problem | None:
        stamp = site.current_stamp if self.faults else None
        return next((problem for at, problem in self.faults if at == stamp), None)


def outcome() -> MeasuringResult:
    return st.session_state.get("roads_outcome", MeasuringResult())


def ask_for(request: Request | None) -> None:
    st.session_state["roads_request"] = request


def last_request() -> Request | None:
    """This tab's, or else the one that the tables were measured by."""
    how = measured_in(current_tables())
    return outcome().request or (
        Request(source, how.vehicle, how.time_factor) if how and (source := how.source) else None
    )


def carry_out_request() -> bool:
    """Gives whether a map is being prepared, in which case its progress is on the page."""
    request: Request | None = st.session_state.get("roads_request")
    if request is None:
        return False
    source = request.roads
    if not isinstance(source, Source) or not (source.is_server or is_ready(source, request.vehicle)):
        if "roads_preparation" not in st.session_state:
            st.session_state["roads_preparation"] = Preparation(source, request.vehicle)
        if (preparation := st.session_state["roads_preparation"]).is_alive():
            watch_preparation(preparation)
            return True
        del st.session_state["roads_preparation"]
        if preparation.source is None:
            _finish(MeasuringResult(failure=preparation.problems))
        source = preparation.source
        st.session_state["roads_uploads"] = st.session_state.get("roads_uploads", 0) + 1
    st.session_state.pop("roads_preparation", None)
    ask_for(request := replace(request, roads=source))
    try:
        _finish(_measure(request, source))
    except InputError as error:
        _finish(MeasuringResult(failure=error.problems))
    return False


def _measure(request: Request, source: Source) -> MeasuringResult:
    bar, before = st.progress(0.0), current_tables()

    def progress(share: float, activity: str) -> None:
        bar.progress(float(share), plain(activity))

    tables, is_placing = before, not source.is_server and any(s.needs_placing for s in sites_of(before))
    if is_placing:
        tables, _ = place_sites(before, source, progress)
    done = measure_roads(tables, source, request.vehicle, request.time_factor, progress, request.afresh)
    if done.tables or is_placing:
        update_draft(done.tables or tables)
    if done.new_legs:
        st.session_state["roads_news"] = f"Measured {counted(done.new_legs, 'leg')}."
    stamps = {site.id: site.current_stamp for site in sites_of(tables)}
    faults = tuple((stamps[id_], problem) for id_, problem in done.problems)
    return MeasuringResult(replace(request, afresh=False), (), faults)


def _finish(result: MeasuringResult) -> None:
    ask_for(None)
    st.session_state["roads_outcome"] = result
    st.rerun()

"""The common knobs as a form, and the optional features behind their switches."""

from collections.abc import Callable, Sequence

import streamlit as st

from pages.parts.data.fields import setting_field, show_value, table_field
from pages.parts.data.new_row import add_row_menu
from pages.parts.data.product_grid import products_line
from pages.parts.shared.draft import current_tables, draft, features_shown, fill_in_guesses, update_draft
from pages.parts.shared.text import plain
from pages.parts.shared.widgets import drop_down
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.types import Tables
from solver.inputs.tables.edit import set_column, table_or_default
from solver.inputs.tables.features import (
    FEATURES,
    can_switch_off,
    with_crates,
    with_estimates,
    with_spread,
    without_feature,
)
from solver.plans.wording import listing
from solver.scenario.guesses import is_bare

PER_LINE = 3
IN_GRID = ("products.", "production.")  # with several products

Knob = str  # "table.column", with ":Label" where the column's own would be unclear

CORE: dict[str, Sequence[Knob]] = {
    "Product": ("products.shelf_life", "products.price", "products.waste_cost"),
    "Production": ("production.capacity", "production.setup_cost", "production.unit_cost"),
    "Storage": (
        "retailers.capacity:Room at a retailer",
        "retailers.holding_cost:Retailer holding",
        "retailers.safety_stock",
        "plant.capacity:Room at the plant",
        "plant.holding_cost:Plant holding",
    ),
}
RULES = ("name", "currency", "unit", "period", "transport", "capacity_rule", "selling_order", "road_factor")
BY_FEATURE: dict[str, Sequence[Knob]] = {
    "windows": (
        "retailers.opens:Retailers open",
        "retailers.closes:Retailers close",
        "retailers.service_minutes:Time at a retailer",
        "retailers.pause_from:Retailers pause from",
        "retailers.pause_to:Retailers pause until",
        "plant.opens:Plant opens",
        "plant.closes:Plant closes",
        "settings.time_windows",
        "vehicles.speed_kmh",
        "vehicles.unload_minutes_per_unit",
    ),
    "days": ("plant.delivery_days:Vehicles leave on", "retailers.delivery_days:Retailers take deliveries on"),
    "shifts": (
        "vehicles.max_trips",
        "vehicles.max_hours",
        "plant.service_minutes:Time to load",
        "vehicles.cost_per_hour",
        "vehicles.cost_per_day",
        "vehicles.max_kg",
        "vehicles.break_after_hours",
        "vehicles.break_minutes",
    ),
    "cases": ("products.case_size", "products.min_life"),
    "lines": (
        "lines.minutes",
        "products.line",
        "products.production_days",
        "production.batch_size",
        "production.min_run",
        "production.minutes_per_unit",
        "production.setup_minutes",
    ),
    "crates": (
        "settings.crate_budget",
        "settings.crates_emptied",
        "settings.crate_holding_from",
        "crate_holding.empty_cost",
        "crate_holding.filled_cost",
        "retailers.crate_capacity:Room for empties at a retailer",
    ),
    "green": ("vehicles.co2_per_km", "products.waste_co2", "products.weight_kg"),
    "equipment": (),
    "shortage": (
        "products.backorder_cost",
        "products.lost_sale_cost",
        "production.outsourcing_cost",
        "settings.service_weight_late",
        "settings.service_weight_units",
        "settings.service_weight_shortage",
    ),
    "carrier": ("settings.transshipment_cost", "settings.transshipment_co2"),
    "steps": ("retailers.order_cost",),
    "history": ("settings.start", "settings.horizon", "settings.country", "settings.time_zone"),
    "rounds": ("settings.keep_rounds", "settings.same_driver", "settings.change_cost"),
    "orders": (),
    "lead": ("production.lead_time", "production.age_on_arrival"),
    "sites": (),
    "pins": ("retailers.must_visit:Visit on every delivery day",),
    "spread": (),
    "estimates": (
        "settings.caution",
        "vehicles.cost_per_km_low",
        "vehicles.cost_per_km_high",
        "vehicles.speed_kmh",
        "vehicles.speed_kmh_low",
        "vehicles.speed_kmh_high",
    ),
}
HINTS = {
    "sites": "Under Tables, link the sites in Trunks, and give a plant its own costs in "
    "Production. Each vehicle type has its Home below.",
    "pins": "Every plan keeps the stops, loads and runs in Pins, under Tables. In Retailers, set Must be "
    "visited for single customers.",
    "orders": "Under Tables, list them in Firm orders, by date or by weekday. In Retailers, set Has other "
    "demand to no for a customer who gets only what it orders.",
    "lead": "Nothing can be planned for the first days of a lead time. List what is already under way in "
    "Inbound goods, under Tables. Goods with an age on arrival are bought in.",
    "rounds": "Upload the rounds that you drive today, with a weekday, a retailer and a round on each line, "
    "or edit Rounds under Tables.",
    "history": "Upload past sales with date, retailer, product and quantity, in place of the demand.",
    "spread": "A spread for each retailer and period goes in Demand, under Tables.",
    "windows": "Each retailer can have its own hours: see Retailers and Hours by day under Tables.",
    "days": "Tick each retailer's own days in the Delivery days tab. Under Tables, Retailers also "
    "lists the vehicles that may stop there, and Vehicles by day those that are off the road.",
    "shifts": "Each vehicle type can have its own values: see Vehicles under Tables.",
    "lines": "Each line and day can have its own time: see Production lines under Tables.",
    "shortage": "An option is allowed once it has a cost.",
    "steps": "Rates that rise with the amount held go in Holding, under Tables.",
    "estimates": "Estimates for each retailer and period go in Demand, under Tables.",
}


def scenario_form() -> None:
    shown = features_shown()
    with st.container(gap="xsmall"):
        _guesses()
        _features(shown)
        if _plant_needs_attention():
            _plant()
    if "products" in shown:
        products_line()
    else:
        _group("Product", CORE["Product"])
        _group("Production", CORE["Production"])
    columns = ["count:Number", "capacity:Load", "cost_per_km", "fixed_cost"]
    columns += ["crate_capacity", "cost_per_kg_km"] * ("crates" in shown) + ["home"] * ("sites" in shown)
    _types("vehicles", columns, "fleet" in shown)
    _group("Storage", CORE["Storage"])
    if (rules := st.expander("Plant, labels and rules", key="rules", on_change="rerun")).open:
        with rules:
            if not _plant_needs_attention():
                _plant()
            _group("Labels and rules", [f"settings.{name}" for name in (*RULES, "whole_units")])


def feature_switches() -> None:
    def switch() -> None:
        chosen = set(st.session_state["features"])
        st.session_state["feature_opened"] = min(chosen - features_shown(), default=None)
        if "crates" in chosen - features_shown():
            update_draft(with_crates(current_tables(), st.session_state.get("crates_were_off", ())))
        elif "crates" in draft().features - chosen:
            crates = current_tables()["crates"]
            st.session_state["crates_were_off"] = [
                c.get("crate") for c in crates.to_dict("records") if c.get("enabled") == "no"
            ]
        for feature in draft().features - chosen:
            if can_switch_off(feature):
                update_draft(without_feature(current_tables(), feature))
                st.toast(f"{FEATURES[feature]}: switched off. Undo brings it back.")
            else:
                st.toast(f"{FEATURES[feature]}: delete the other rows under Tables first.")
        st.session_state["features_shown"] = chosen

    show_value("features", [feature for feature in FEATURES if feature in features_shown()])
    st.pills(
        "Also plan for",
        list(FEATURES),
        selection_mode="multi",
        format_func=FEATURES.__getitem__,
        key="features",
        on_change=switch,
        wrap=True,
        help="Each switch adds its fields to the form and its columns to the tables.",
    )


def _group(title: str, knobs: Sequence[Knob], row: int | None = None) -> None:
    if title:
        st.markdown(f"**{title}**")
    width = 4 if len(knobs) == 4 else PER_LINE
    for start in range(0, len(knobs), width):
        for place, knob in zip(st.columns(width, vertical_alignment="bottom"), knobs[start:], strict=False):
            where, _, label = knob.partition(":")
            table, column = where.split(".")
            with place:
                if table == "settings":
                    setting_field(column)
                else:
                    table_field(table, column, label, row)


def _guesses() -> None:
    if draft().review.scenario and is_bare(current_tables()):
        st.button(
            "Fill in starting values to suit the demand", icon=":material/edit:", on_click=fill_in_guesses
        )
    elif any(draft().is_guess(*key) for key in draft().guesses):
        st.caption(
            "A :orange-badge[guess] is a starting value scaled to your demand. Replace it with your own."
        )


def _plant_needs_attention() -> bool:
    guessed = {("plant", "lat"), ("plant", "x")} & draft().guesses.keys()
    is_faulty = any(problem.table == "plant" for problem in draft().review.problems)
    return bool(guessed) or "plant" not in current_tables() or is_faulty


def _plant() -> None:
    if "sites" in features_shown() and "plant" in current_tables():
        return  # they are edited one by one, under their own switch
    _group("Plant", [f"plant.{column}" for column in _place()])
    if "addresses" in features_shown():
        _group("", ["plant.address", "plant.postcode", "plant.town"])


def _place() -> list[str]:
    flat = "x" in current_tables().get("retailers", ()) or "x" in current_tables().get("plant", ())
    return ["name", *(("x", "y") if flat else ("lat", "lon"))]


def _features(shown: set[str]) -> None:
    """They come first, so that one that has just been switched on opens in sight."""
    drawn: set[Knob] = set()
    for feature, knobs in BY_FEATURE.items():
        if feature in shown:
            just_on = feature == st.session_state.get("feature_opened")
            box = st.expander(FEATURES[feature], just_on, key=f"feature.{feature}", on_change="rerun")
            if box.open:  # shut ones would take half of the page's time
                with box, st.container(gap="xsmall"):
                    _feature(feature, [knob for knob in knobs if knob not in drawn])
            drawn.update(knobs)


def _feature(feature: str, knobs: Sequence[Knob]) -> None:
    if feature == "crates":
        _crate_types()
    elif feature == "sites":
        _types("plant", [*_place(), "makes", "capacity", "holding_cost"], several=True, title=False)
    elif feature == "equipment":
        _types("equipment", ["use", "cost", "co2_per_kg"], several=True, title=False)
    elif feature == "estimates":
        _share_of_demand("Demand may be off by (%)", "Set low and high demand", with_estimates)
    elif feature == "spread":
        _share_of_demand("Demand is usually off by (%)", "Set the spread", with_spread)
    in_grid = [knob for knob in knobs if "products" in features_shown() and knob.startswith(IN_GRID)]
    _group("", [knob for knob in knobs if knob not in in_grid])
    if in_grid:
        labels = [
            TABLES[table].columns[name].label.lower() for table, name in (k.split(".") for k in in_grid)
        ]
        st.caption(f"Set each product's {listing(labels)} under Products.")
    if feature in HINTS:
        st.caption(HINTS[feature])


def _types(table: str, columns: Sequence[str], several: bool, title: bool = True) -> None:
    """The fields of one vehicle type, crate type or piece of equipment, and a way to add another."""
    frame, key = table_or_default(current_tables(), table), TABLES[table].keys[0]
    row = None
    with st.container(horizontal=True, vertical_alignment="center"):
        if title:
            st.markdown(f"**{TABLES[table].label}**", width="content")
        if several and len(frame):
            names = frame[key].tolist() if key in frame else [""] * len(frame)
            rows = {
                i: name if names.count(name) == 1 else f"{name} ({i + 1})" for i, name in enumerate(names)
            }
            row = drop_down(f"{TABLES[table].columns[key].label} to edit", rows, 220, key=f"{table}.row")
        if several:
            add_row_menu(table, len(frame))
    if len(frame):
        _group("", [f"{table}.{column}" for column in columns], row)


def _crate_types() -> None:
    crates = table_or_default(current_tables(), "crates")

    def switch(row: int) -> None:
        update_draft(
            set_column(current_tables(), "crates", "enabled", st.session_state[f"crate.on.{row}"], row)
        )

    with st.container(horizontal=True, gap="medium"):
        for row, crate in enumerate(crates.to_dict("records")):
            show_value(f"crate.on.{row}", crate.get("enabled") != "no")
            st.toggle(
                f"Use {plain(crate.get('crate', ''))}", key=f"crate.on.{row}", on_change=switch, args=(row,)
            )
    columns = [name for name in TABLES["crates"].columns if name not in ("crate", "returnable", "enabled")]
    _types("crates", [*columns, "returnable"], several=True, title=False)


def _share_of_demand(label: str, action: str, change: Callable[[Tables, float], Tables]) -> None:
    if "demand" not in current_tables():
        st.caption("The forecast says how uncertain demand is.")
        return

    def write() -> None:
        update_draft(change(current_tables(), st.session_state[action] / 100))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.number_input(label, 0, 100, 20, 5, key=action, width=200)
        st.button(action, on_click=write, disabled=draft().review.scenario is None)

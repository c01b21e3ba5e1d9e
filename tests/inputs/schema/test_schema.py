from dataclasses import fields
from pathlib import Path

from solver.inputs.schema.columns import SETTINGS, TABLES
from solver.inputs.schema.manual import table_reference
from solver.inputs.tables.features import FEATURES
from solver.inputs.tables.names import match_columns, match_table
from solver.inputs.tables.settings import READING
from solver.plans.measures import MEASURES
from solver.scenario.scenario import Settings
from solver.scenario.settings import build_settings


def test_the_table_reference_is_current():
    written = (Path(__file__).parents[3] / "docs" / "tables.md").read_text(encoding="utf-8")
    assert written == table_reference(), "Run: python -m solver.inputs.schema.manual docs/tables.md"


def test_the_settings_and_their_defaults_are_those_of_the_scenario():
    own = {field.name for field in fields(Settings)}
    assert own <= SETTINGS.keys() - set(READING) <= own | {"time_zone", "guesses", "country", "missing_days"}
    stated = {name: s.blank for name, s in SETTINGS.items() if s.blank and " " not in s.blank}
    assert build_settings(stated, period="period") == Settings()


def test_every_measure_can_be_an_objective():
    assert set(SETTINGS["objectives"].choices) == MEASURES.keys()


def test_every_name_and_label_leads_back_to_its_own_table_or_column():
    for name, table in TABLES.items():
        assert {match_table(other) for other in (name, table.label, *table.other_names)} == {name}
        labels = {column.label: column.name for column in table.columns.values()}
        assert match_columns(name, list(labels)) == labels
        assert {table.feature, *(column.feature for column in table.columns.values())} <= {
            "",
            "roads",
            *FEATURES,
        }

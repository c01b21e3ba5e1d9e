"""Opening pages without a browser, and reading what they show."""

import json
from base64 import b64decode
from pathlib import Path

import numpy as np
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest

APP = str(Path(__file__).parents[2] / "app.py")
_COMPONENTS = BidiComponentManager()


def visit(page, address=(), **state):
    app = AppTest.from_file(APP, default_timeout=120)
    app._bidi_component_manager = _COMPONENTS  # or each visit searches all installed packages for components
    app.run().switch_page(f"pages/{page}.py")
    app.query_params.update(address)
    for key, value in state.items():
        app.session_state[key] = value
    app.run()
    assert not app.exception
    return app


def figures(app):
    return {metric.label: metric.value for metric in app.metric}


def click(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception


def words(app):
    return " ".join(element.value for element in [*app.markdown, *app.caption]).replace("\\", "")


def fill(app, label, value):
    next(field for field in app.number_input if field.label.startswith(label)).set_value(value)


def chart_traces(app, key):
    """What a chart has been sent, by the name of each series."""
    chart = next(one.proto for one in app.get("bidi_component") if f"-{key}" in one.proto.id)
    return {trace.get("name"): trace for trace in json.loads(json.loads(chart.json)["figure"])["data"]}


def chart_series(app, key, axis="y"):
    return {name: _numbers(trace[axis]) for name, trace in chart_traces(app, key).items()}


def _numbers(values):
    """Plotly packs arrays."""
    if isinstance(values, dict):
        return np.frombuffer(b64decode(values["bdata"]), values["dtype"]).tolist()
    return values

"""Opening pages without a browser, and reading what they show."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

APP = str(Path(__file__).parents[2] / "app.py")


def visit(page, address=(), **state):
    app = AppTest.from_file(APP, default_timeout=120).run().switch_page(f"pages/{page}.py")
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

import pytest
from streamlit.testing.v1 import AppTest


def problem_beside_its_button():
    from pages.parts.shared.window import text_with_controls

    text_with_controls().button("Apply")


@pytest.mark.parametrize(("width", "direction"), [(375, "VERTICAL"), (1366, "HORIZONTAL")])
def test_controls_do_not_squeeze_a_problem_on_a_phone(width, direction):
    app = AppTest.from_function(problem_beside_its_button, default_timeout=120)
    app.session_state["window_size"] = (width, 700)
    box = app.run().main.children[0].proto.flex_container
    assert box.Direction.Name(box.direction) == direction

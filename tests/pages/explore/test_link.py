import pytest

from pages.parts.explore.link import Controls

OBJECTIVES = ("cost", "age")


def test_controls_come_back_from_their_parameters():
    controls = Controls({"cost": 0, "age": 85}, {"age": 0.1 + 0.2, "cost": 1e21})
    assert Controls.read(controls.parameters(), OBJECTIVES) == controls


@pytest.mark.parametrize("text", ["", "1", "1,2,3", "a,b", "age:nan", "speed:3", ":"])
def test_what_cannot_be_understood_is_left_out(text):
    assert Controls.read({"weights": text, "limits": text}, OBJECTIVES).parameters() == {}

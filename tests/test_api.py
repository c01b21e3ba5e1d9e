import json
import re
from pathlib import Path

import pytest

import solver
from tests.released.interface import RELEASED, breaks, describe, signature


def test_every_public_name_resolves_and_no_other():
    assert [getattr(solver, name).__name__ for name in solver.__all__] == solver.__all__
    with pytest.raises(AttributeError):
        solver.optimise  # noqa: B018


def test_what_was_released_can_still_be_called():
    assert list(breaks(json.loads(RELEASED.read_text(encoding="utf-8")), describe())) == []


@pytest.mark.parametrize(
    ("changed", "compatible"),
    [
        (lambda a, b=1, d=0, *, c=2, e=0: None, True),
        (lambda a=0, b=1, c=2: None, True),
        (lambda a, *, c=2: None, False),
        (lambda a, d=0, b=1, *, c=2: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, b=5, *, c=2: None, False),
        (lambda z, b=1, *, c=2: None, False),
        (lambda a, b=1, *, c=2, d: None, False),
    ],
)
def test_only_compatible_changes_of_a_signature_pass(changed, compatible):
    released = {"f()": signature(lambda a, b=1, *, c=2: None)}
    assert any(breaks(released, {"f()": signature(changed), "g()": {}})) != compatible
    assert list(breaks(released, {})) == ["f() is gone"]


def test_the_examples_in_the_docs_run(tmp_path, monkeypatch):
    page = (Path(__file__).parents[1] / "docs/api.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(block, names)
    assert len(names["front"]) > 1
    assert names["evaluation"].feasible
    assert (tmp_path / "out/front.csv").exists()
    assert not [name for name in solver.__all__ if not re.search(rf"\b{name}\b", page)]

import re
from pathlib import Path

import pytest

import solver


def test_every_public_name_resolves_and_no_other():
    assert [getattr(solver, name).__name__ for name in solver.__all__] == solver.__all__
    with pytest.raises(AttributeError):
        solver.optimise  # noqa: B018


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

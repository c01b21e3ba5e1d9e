import re
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_no_class_name_has_two_meanings():
    homes = defaultdict(list)
    for path in (*ROOT.glob("solver/**/*.py"), *ROOT.glob("pages/**/*.py")):
        for name in re.findall(r"^class _?(\w+)", path.read_text(encoding="utf-8"), re.MULTILINE):
            homes[name].append(path.relative_to(ROOT).as_posix())
    assert "Scenario" in homes
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}

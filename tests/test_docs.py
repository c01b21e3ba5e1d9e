"""What the docs name must exist: pages, headings, files, commands and flags."""

import re
import shlex
from pathlib import Path

import pytest
import typer

from solver.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("data/*/README.md"))]
FOLDERS = ("solver", "pages", "tests", "benchmarks", "data", "docs", ".tools", ".ci")
SOURCES = [
    path
    for folder in FOLDERS
    for path in (ROOT / folder, *(ROOT / folder).rglob("*"), *ROOT.glob("*.py"))
    if "__pycache__" not in path.parts
]
SOURCE_FOLDERS = {path.name for path in SOURCES if path.is_dir()} - {"roads"}  # also in the user's data
FENCED = re.compile(r"```.*?```", re.DOTALL)
COMMANDS = typer.main.get_command(app).commands


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def dead_links(text, page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", text):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


def missing_paths(text):
    """A path may leave out its first folders."""
    for name in set(re.findall(r"`([\w.*/-]+)`", text)):
        is_source = name.endswith((".py", ".js")) or ("/" in name and name.split("/")[0] in SOURCE_FOLDERS)
        if is_source and not any(path.match(name) for path in SOURCES):
            yield name
    for module in re.findall(r"python -m ((?:solver|benchmarks)[\w.]*\w)", text):
        path = ROOT.joinpath(*module.split("."))
        if not path.with_suffix(".py").exists() and not (path / "__main__.py").exists():
            yield module


def unknown_commands(text):
    for line in re.findall(r"(?:^ *|`|/bin/)freshroute ([a-z][^`\n]*)", text, re.MULTILINE):
        name, *words = shlex.split(line, comments=True)
        if name not in COMMANDS:
            yield name
            continue
        flags = {flag for one in COMMANDS[name].params for flag in (*one.opts, *one.secondary_opts)}
        yield from (f"{name} {word}" for word in words if word.startswith("--") and word not in flags)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_what_a_page_names_exists(page):
    text = page.read_text(encoding="utf-8")
    assert [*dead_links(prose(page), page), *missing_paths(text), *unknown_commands(text)] == []


def test_what_does_not_exist_is_noticed():
    text = "[a](gone.md) [b](#gone) [c](#limits) `gone.py` `plans/gone` `python -m solver.gone` `plans/front`"
    assert list(dead_links(text, ROOT / "README.md")) == ["gone.md", "#gone"]
    assert sorted(missing_paths(text)) == ["gone.py", "plans/gone", "solver.gone"]
    lines = "freshroute gone\nfreshroute solve salad --out x --gone"
    assert list(unknown_commands(lines)) == ["gone", "solve --gone"]


def test_every_page_is_in_the_index_and_every_command_in_its_table():
    index, commands = prose(ROOT / "docs/README.md"), prose(ROOT / "docs/commands.md")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"({page.name})" not in index] == ["README.md"]
    assert [name for name in COMMANDS if f"`{name}`" not in commands] == []

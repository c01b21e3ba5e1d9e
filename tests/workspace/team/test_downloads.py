from types import SimpleNamespace

from solver.workspace.team import downloads
from solver.workspace.team.downloads import Download, Downloads


def test_files_give_way_with_age_and_sooner_when_they_take_much_room(monkeypatch):
    def kept_at(seconds):
        clock.monotonic = lambda: seconds
        return [path for path in "abc" if kept.find("me", path)]

    clock, kept = SimpleNamespace(monotonic=lambda: 0), Downloads()
    monkeypatch.setattr(downloads, "time", clock)
    monkeypatch.setattr(downloads, "MOST_BYTES", 20)
    for path in "abca":
        kept.keep("me", path, Download(bytes(10), "plan.csv", "text/csv"))

    assert kept.find("you", "a") is None
    assert kept_at(downloads.LEAST_SECONDS - 1) == ["a", "b", "c"]
    assert kept_at(downloads.LEAST_SECONDS) == ["a", "c"]
    assert kept_at(downloads.SECONDS) == []

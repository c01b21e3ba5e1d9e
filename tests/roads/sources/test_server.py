"""The way to a server, against a mock. It needs no extra."""

from email.utils import formatdate

import numpy as np
import pytest

from solver.inputs.schema.problems import InputError
from solver.roads.sources import pacing, server
from solver.roads.with_roads import with_roads
from tests.roads.servers import mock_metres
from tests.roads.tiny_map import business

MANY = business(**{f"S{i}": (70 * i, 2000 + 30 * (i % 3)) for i in range(9)})


def expected_km(scenario):
    points = scenario.sites.position
    return np.array([[mock_metres(start, end) for end in points] for start in points]) / 1000


@pytest.mark.parametrize("limit", [1, 4, 100])
def test_a_table_over_the_limit_comes_in_blocks_and_is_kept(mock, limit):
    mock.limit = limit
    scenario = with_roads(MANY, server=mock.url, time_factor=1.5)
    assert scenario.km == pytest.approx(expected_km(scenario))
    assert scenario.minutes == pytest.approx(scenario.km * 100 / 60 * 1.5, abs=0.006)
    assert mock.legs <= 14**2
    mock.requests = 0
    assert with_roads(MANY, server=f"{mock.url}/").km == pytest.approx(scenario.km)
    assert mock.requests == 0
    with_roads(MANY, server=mock.url, afresh=True)
    assert mock.requests > 0


@pytest.mark.parametrize("mishap", [503, 408, 414, "cut", "drop", "hang"])
def test_a_mishap_is_tried_again(mock, monkeypatch, mishap):
    monkeypatch.setattr(server, "TIMEOUT_SECONDS", 1)
    mock.mishaps = [mishap]
    scenario = with_roads(business(), server=mock.url)
    assert scenario.km == pytest.approx(expected_km(scenario))


def test_a_server_that_dies_halfway_is_asked_only_for_the_rest(mock):
    mock.limit, mock.mishaps = 7, [None] * 3 + ["drop"] * 3
    with pytest.raises(InputError, match=f"{mock.url} failed: .* try again"):
        with_roads(MANY, server=mock.url)
    assert mock.legs == 2 * 7**2
    scenario = with_roads(MANY, server=mock.url)
    assert scenario.km == pytest.approx(expected_km(scenario))
    assert mock.legs == 14**2


@pytest.mark.parametrize(
    ("mishap", "message"),
    [
        (302, "not followed"),
        (403, "does not let this computer in"),
        (404, "does not answer as OSRM does"),
        (b"<html>Welcome</html>", "does not answer as OSRM does"),
        (b'{"code": "Ok", "durations": [[1]], "distances": [[1]]}', "does not answer as OSRM does"),
        (b'{"code": "NotImplemented", "message": "No distances"}', "refused .*No distances"),
        (b'{"code": "NoSegment", "message": "None for coordinate 1"}', "“low” is off the map"),
    ],
)
def test_an_answer_that_is_no_table_is_explained(mock, mishap, message):
    mock.mishaps = [mishap]
    with pytest.raises(InputError, match=message):
        with_roads(business(), server=mock.url)
    assert mock.requests == 1


@pytest.mark.parametrize("address", ["", "file:///maps", "http://", "127.0.0.1:port", "http://a:b@127.0.0.1"])
def test_what_is_no_address_is_refused(address):
    with pytest.raises(InputError, match="not the address of a server"):
        server.server_source(address)


class Clock:
    """Sleeping only moves it on."""

    now = START = 1_800_000_000

    def sleep(self, seconds):
        self.now += seconds

    def time(self):
        return self.now

    monotonic = time


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    for module in (server, pacing):
        monkeypatch.setattr(module, "time", clock)
    return clock


@pytest.mark.parametrize(
    ("status", "header", "seconds"),
    [(429, "40", 40), (503, formatdate(Clock.START + 90, usegmt=True), 90), (429, "soon", 1), (429, "", 1)],
)
def test_a_server_gets_the_rest_that_it_asks_for(mock, clock, status, header, seconds):
    mock.mishaps, mock.retry_after, told = [status], header, []
    scenario = with_roads(business(), server=mock.url, progress=lambda _, activity: told.append(activity))
    assert scenario.km == pytest.approx(expected_km(scenario))
    assert (mock.requests, clock.now - Clock.START) == (2, seconds)
    assert (f"Waiting {seconds} s, as the server asks" in told) == (seconds > 1)


def test_a_long_rest_is_named_and_not_cut_short_by_trying_again(mock, clock):
    mock.mishaps, mock.retry_after = [429], "900"
    for _ in range(2):
        with pytest.raises(InputError, match="is busy.* Try again in 15 minutes"):
            with_roads(business(), server=mock.url)
    assert mock.requests == 1
    clock.sleep(900)
    assert with_roads(business(), server=mock.url).km.any()


def test_a_server_that_is_always_busy_is_asked_ever_less_and_then_left(mock, clock):
    mock.mishaps = [429] * 100
    with pytest.raises(InputError, match="is busy"):
        with_roads(business(), server=mock.url)
    assert 4 < mock.requests < 20


def test_a_server_that_has_complained_is_asked_once_a_second(mock, clock):
    mock.limit, mock.mishaps = 4, [429]
    with_roads(MANY, server=mock.url)
    assert clock.now - Clock.START == mock.requests - 1 > 10


@pytest.mark.parametrize(
    ("host", "gap"), [("osrm.example.com", 1), ("127.0.0.1", 0), ("10.0.0.7", 0), ("osrm", 0), ("a.lan", 0)]
)
def test_only_a_server_on_ones_own_network_is_asked_without_a_gap(clock, host, gap):
    pace = pacing.Pace(host)
    assert [pace.take_turn(), pace.take_turn()] == [0, gap]

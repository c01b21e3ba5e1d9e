"""Days as a planner names them."""

from contextlib import suppress
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import streamlit as st

NEAR = 3  # days


def day_name(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def days_from(first: date, count: int) -> list[date]:
    return [first + timedelta(later) for later in range(count)]


def day_at_hand(planned: date) -> date:
    """What a planner means by today: the calendar's day, if the journal is only a morning or so behind."""
    zone = None
    with suppress(KeyError, ValueError, OSError):
        zone = ZoneInfo(st.context.timezone or "")
    now = datetime.now(zone).date()
    return now if 0 <= (now - planned).days <= NEAR else planned

"""Sheets, orders, replans and what-ifs for a plant with a depot."""

import pytest

import solver
from tests.dairy_with_depot import DATED, front, scenario

pytestmark = pytest.mark.slow

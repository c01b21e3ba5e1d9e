"""The sliders and limits in a page's address, as in `weights=30,70&limits=age:1.5`."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from solver.plans.measures import MEASURES

EVEN, HEAVIEST = 50, 100
PARAMETERS = ("run", "plan", "weights", "limits")


@dataclass(frozen=True)
class Controls:
    weights: Mapping[str, int]  # by objective
    limits: Mapping[str, float] = field(default_factory=dict)  # by measure, as typed

    @classmethod
    def read(cls, address: Mapping[str, str], objectives: Sequence[str]) -> "Controls":
        """What cannot be understood stays as it usually is."""
        weights, limits = dict.fromkeys(objectives, EVEN), {}
        with suppress(ValueError):
            given = [min(max(int(weight), 0), HEAVIEST) for weight in address.get("weights", "").split(",")]
            weights = dict(zip(objectives, given, strict=True))
        for name, _, value in (limit.partition(":") for limit in address.get("limits", "").split(",")):
            with suppress(ValueError):
                if name in MEASURES and math.isfinite(float(value)):
                    limits[name] = float(value)
        return cls(weights, limits)

    def parameters(self) -> dict[str, str]:
        """Only those that have been moved."""
        moved = any(weight != EVEN for weight in self.weights.values())
        every = {
            "weights": ",".join(map(str, self.weights.values())) if moved else "",
            "limits": ",".join(f"{name}:{value!r}" for name, value in self.limits.items()),
        }
        return {name: text for name, text in every.items() if text}

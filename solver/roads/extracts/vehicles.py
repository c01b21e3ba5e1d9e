"""The vehicles that a map is prepared for. What they obey is in vehicle.lua."""

from dataclasses import asdict, dataclass
from pathlib import Path


@dataclass(frozen=True)
class Vehicle:
    tag: str  # the key under which OpenStreetMap bars or admits such vehicles
    height: float  # metres
    width: float
    length: float
    kg: int
    axle_kg: int  # on the heavier axle
    top_speed: int  # km/h
    turn_seconds: float  # for the sharpest turn at a junction

    @property
    def size(self) -> str:
        return f"{self.kg / 1000:g} t, {self.height:g} m high"

    @property
    def profile(self) -> str:
        figures = ", ".join(f"{name} = {value!r}" for name, value in asdict(self).items())
        rules = Path(__file__).with_name("vehicle.lua").read_text(encoding="utf-8")
        return f"local vehicle = {{ {figures} }}\n{rules}"


VEHICLES = {
    "van": Vehicle("goods", 2.6, 2.05, 6.0, 3500, 2200, 110, 7.5),
    "truck": Vehicle("hgv", 3.5, 2.4, 8.0, 7500, 5000, 80, 12),
}

"""The vehicles that a map is prepared for. Each is OSRM's installed car, at another size."""

from dataclasses import asdict, dataclass


@dataclass(frozen=True)
class Vehicle:
    tag: str  # the key under which OpenStreetMap bars or admits such vehicles
    height: float  # metres
    width: float
    length: float
    kg: int
    top_speed: int  # km/h
    turn_seconds: float  # for the sharpest turn at a junction

    @property
    def size(self) -> str:
        return f"{self.kg / 1000:g} t, {self.height:g} m high"

    @property
    def profile(self) -> str:
        return _PROFILE.format(**asdict(self))


VEHICLES = {
    "van": Vehicle("goods", 2.6, 2.05, 6.0, 3500, 110, 7.5),
    "truck": Vehicle("hgv", 3.5, 2.4, 8.0, 7500, 80, 12),
}

_PROFILE = """
local car = require('car')
local car_setup = car.setup

car.setup = function()
  local profile = car_setup()
  profile.vehicle_height = {height}
  profile.vehicle_width = {width}
  profile.vehicle_length = {length}
  profile.vehicle_weight = {kg}
  profile.vehicle_max_speed = {top_speed}
  profile.turn_penalty = {turn_seconds}
  table.insert(profile.access_tags_hierarchy, 1, '{tag}')
  table.insert(profile.restrictions, 1, '{tag}')
  profile.excludable = Sequence {{}} -- each class of road that a question may exclude is prepared apart
  return profile
end

return car
"""

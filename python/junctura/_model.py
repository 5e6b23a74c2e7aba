"""The road and the vehicles, as a policy sees them. Units are SI."""

import dataclasses
import json
from dataclasses import dataclass


@dataclass(frozen=True)
class Lane:
    """An inbound lane. `rank` counts from the centre line; `zones` are staging, mid and exit."""

    branch: str
    rank: int
    length: float
    speed_limit: float
    zones: tuple[float, ...]


@dataclass(frozen=True)
class Movement:
    """A path across, such as `north-left`, with the movements that it may not cross with."""

    name: str
    lane: int
    turn: str
    length: float
    speed_limit: float
    conflicts: frozenset[int]


@dataclass(frozen=True)
class Crosswalk:
    """A pedestrian crossing, with the movements over it and the speed of its slowest people."""

    name: str
    length: float
    least_speed: float
    movements: frozenset[int]


@dataclass(frozen=True)
class Layout:
    """An intersection. Vehicles and decisions name lanes and movements by their places here."""

    lanes: tuple[Lane, ...]
    movements: tuple[Movement, ...]
    crosswalks: tuple[Crosswalk, ...] = ()


@dataclass(frozen=True)
class VehicleClass:
    """A kind of vehicle, with its driver."""

    name: str
    length: float
    top_speed: float
    acceleration: float
    braking: float
    min_gap: float
    reaction_time: float
    automated: bool
    occupancy: float = 1.0
    """How many people it carries, its driver included."""


@dataclass(frozen=True)
class Model:
    """One junction, the classes of vehicle, and the weight of time in the cost."""

    layout: Layout
    classes: tuple[VehicleClass, ...]
    time_weight: float


def read_model(text: str) -> Model:
    """Reads the JSON that the native module writes."""
    model = json.loads(text)
    lanes = (Lane(**it | {"zones": tuple(it["zones"])}) for it in model["lanes"])
    paths = (
        Movement(**it | {"conflicts": frozenset(it["conflicts"])}) for it in model["movements"]
    )
    crosswalks = (
        Crosswalk(**it | {"movements": frozenset(it["movements"])}) for it in model["crosswalks"]
    )
    names = {field.name for field in dataclasses.fields(VehicleClass)}
    classes = (VehicleClass(**{key: it[key] for key in names & set(it)}) for it in model["classes"])
    layout = Layout(tuple(lanes), tuple(paths), tuple(crosswalks))
    return Model(layout, tuple(classes), model["time_weight"])

"""What an agent's actions and readings stand for, here and in the source of an import."""

import collections
import dataclasses
import json
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

from ._errors import ScenarioError
from ._source import Source, Table

SOURCE_PLANS = "source-plans.toml"


@dataclasses.dataclass(frozen=True)
class Signal:
    """A signal's junction, the movements of each of its phases, and its inbound lanes."""

    name: str
    phases: list[list[str]]
    lanes: list[str]
    id: str
    """Its id in the source of an import, and otherwise its name."""
    lane_ids: list[str]
    """The network's own names for `lanes`, which an import takes from its source."""
    outbound_ids: list[str]
    """The same for the lanes that it leads into."""
    movements: list[tuple[str, int, int | None]]
    """Each movement's name, its place in `lanes`, and its place in `outbound_ids`."""
    greens: npt.NDArray[np.bool_] = dataclasses.field(compare=False, repr=False)
    """A row for each phase, which is true for the movements that have green."""
    crosswalks: list[str]
    neighbours: list[str]
    """The agents whose signals its traffic can come to next."""
    position: tuple[float, float]
    """Metres east and north."""


class SourcePlans:
    """What an import from SUMO leaves beside its scenario. Any other scenario has none."""

    def __init__(self, source: Source) -> None:
        self._signals: dict[str, Table] = {}
        self._path = source.path and Path(source.path).with_name(SOURCE_PLANS)
        if self._path and self._path.exists():
            try:
                listed = tomllib.loads(self._path.read_text(encoding="utf-8")).get("signal", [])
                self._signals = {it.get("junction", "signal"): it for it in listed if it["id"]}
            except (ValueError, KeyError, TypeError, AttributeError) as error:
                raise ScenarioError(f"{self._path} is damaged: {error!r}") from None

    def id_of(self, junction: str) -> str:
        return str(self._signals.get(junction, {}).get("id", junction))

    def sumo_order(self) -> list[tuple[str, list[int]]]:
        """Each junction with the movements that its SUMO signal controls, in sumo-rl's order."""
        signals = self._signals.values()
        if not signals or any("controlled" not in signal for signal in signals):
            raise ScenarioError(
                'order="sumo-rl" needs a SUMO network that this version has imported with '
                f"--network, and the {SOURCE_PLANS} beside its scenario"
            )
        [(shared, count)] = collections.Counter(it["id"] for it in signals).most_common(1)
        if count > 1:
            raise ScenarioError(
                f'order="sumo-rl": the signal {shared} controls {count} junctions, which are one '
                "agent in sumo-rl and an agent each here"
            )
        ordered = sorted(signals, key=lambda signal: signal["id"])
        return [(signal["junction"], signal["controlled"]) for signal in ordered]

    def phase_stages(self) -> dict[str, list[int]]:
        """By junction, the stages that sumo-rl makes actions of: some green, and no yellow."""

        def is_phase(state: str) -> bool:
            return "y" not in state and not set(state) <= set("rs")

        return {
            junction: [place for place, it in enumerate(signal["phase"]) if is_phase(it["state"])]
            for junction, signal in self._signals.items()
        }

    def check_phases(self, signal: Signal) -> None:
        """Raises unless sumo-rl would give the signal as many actions."""
        greens = len(self.phase_stages().get(signal.name, []))
        if greens != len(signal.phases):
            raise ScenarioError(
                f'order="sumo-rl": the signal {signal.id} has {len(signal.phases)} phases here, '
                f"and {greens} in {self._path}"
            )


def read_signals(text: str, plans: SourcePlans, by_id: bool) -> dict[str, Signal]:
    """The native module's JSON, by agent. Those are named after their signals, or junctions."""
    listed: list[dict[str, Any]] = json.loads(text)
    agents = [plans.id_of(it["name"]) if by_id else it["name"] for it in listed]
    for it in listed:
        it["id"], it["position"] = plans.id_of(it["name"]), tuple(it["position"])
        it["movements"] = [tuple(movement) for movement in it["movements"]]
        it["greens"] = np.array(it["greens"], np.bool_)
        it["neighbours"] = [agents[place] for place in it.pop("downstream")]
    return {agent: Signal(**it) for agent, it in zip(agents, listed, strict=True)}

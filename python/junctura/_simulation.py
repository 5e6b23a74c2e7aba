"""One run, stepped by hand."""

import copy
import math
import threading
from collections.abc import Callable, Mapping
from typing import Any, Self, TypeVar

from . import _native
from ._errors import ScenarioError
from ._model import Model
from ._native import Decisions, Vehicle, View
from ._parts import Clusterers, Parts, Policies, Schedulers
from ._source import ScenarioLike, Source

T = TypeVar("T")

# Ctrl-C and other threads get their turn after this many simulated seconds.
SLICE = 60.0


class Simulation:
    """A run that can be paused, decided for and forked. It stays on the thread that made it.

    `policy` names the one to run, by default the first. The rest is as for `junctura.run`. A
    junction is given by its name or its index.
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        *,
        policy: str | None = None,
        replication: int = 0,
        point: int = 0,
        set: Mapping[str, Any] | None = None,
        policies: Policies | None = None,
        clusterers: Clusterers | None = None,
        schedulers: Schedulers | None = None,
    ) -> None:
        parts = Parts(policies, clusterers, schedulers)
        source = parts.added_to(Source.of(scenario, set))
        with source.plain_errors():
            self._own, names = parts.host().simulation(source.native(), policy, point, replication)
        self.junctions: list[str] = names
        """The names of a network's junctions."""
        self._thread = threading.get_ident()
        self._models: dict[int, Model] = {}

    @property
    def _run(self) -> _native.Simulation:
        if threading.get_ident() != self._thread:
            raise RuntimeError("a Simulation can be used only on the thread that made it")
        return self._own

    def _index(self, junction: int | str) -> int:
        if isinstance(junction, str) and junction not in self.junctions:
            raise ScenarioError(f"there is no junction `{junction}`; see `junctions`")
        return self.junctions.index(junction) if isinstance(junction, str) else junction

    @property
    def now(self) -> float:
        """The simulated time."""
        return self._run.now()

    @property
    def measured(self) -> int:
        """How many vehicles have exited, of those that arrived after the warm-up."""
        return self._run.tally()[0]

    @property
    def total_delay(self) -> float:
        """The sum of their delays."""
        return self._run.tally()[1]

    @property
    def violations(self) -> list[str]:
        """What the audit has found so far."""
        return self._run.tally()[2]

    def run_until(self, time: float = math.inf) -> bool:
        """Runs to a time, or to the end, and says whether the run goes on."""
        while self.now + SLICE < time:
            if not self._run.run_until(self.now + SLICE):
                return False
        return self._run.run_until(time)

    def decide(self, decide: Callable[[View, Decisions], T], junction: int | str = 0) -> T:
        """Calls `decide(view, decisions)` now, as a policy is called, and returns its answer."""
        index = self._index(junction)
        if index not in self._models:
            self._models[index] = self._run.model(index)
        return self._run.decide(index, self._models[index], decide)

    def vehicles(self, junction: int | str = 0) -> list[Vehicle]:
        """The vehicles that a junction's policy can see."""
        return self.decide(lambda view, _: view.vehicles(), junction)

    def policy(self, junction: int | str = 0) -> Any:
        """A junction's policy if it is written in Python, and otherwise `None`."""
        return self._run.policy(self._index(junction))

    def fork(self) -> Self:
        """A copy that runs on separately, with the same arrivals and deep copies of policies."""
        forked = copy.copy(self)
        forked._own = self._run.fork()
        return forked

"""One run, stepped by hand."""

import math
import pickle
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

    It pickles as its arguments and the decisions of `decide`, and is run again from those.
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
        self._begin(source, parts, (policy, point, replication))

    def _begin(self, source: Source, parts: Parts, run: tuple[str | None, int, int]) -> None:
        with source.plain_errors():
            self._own, names = parts.host().simulation(source.native(), *run)
        self._origin, self._fingerprint = (source.absolute(), parts, run), source.fingerprint()
        # Each time that it was run to, and each junction's decisions from outside.
        self._journal: list[float | tuple[int, bytes | None]] = []
        self._has_lent_policy = False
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
            if not self._run_to(self.now + SLICE):
                return False
        return self._run_to(time)

    def _run_to(self, time: float) -> bool:
        run, time = self._run, float(time) if time > self.now else self.now
        # Pausing changes nothing, so only the last pause before a decision need be kept.
        if self._journal and isinstance(self._journal[-1], float):
            self._journal.pop()
        self._journal.append(time)
        return run.run_until(time)

    def decide(self, decide: Callable[[View, Decisions], T], junction: int | str = 0) -> T:
        """Calls `decide(view, decisions)` now, as a policy is called, and returns its answer."""
        index = self._index(junction)
        if index not in self._models:
            self._models[index] = self._run.model(index)
        return self._run.decide(index, self._models[index], decide, self._journal)

    def vehicles(self, junction: int | str = 0) -> list[Vehicle]:
        """The vehicles that a junction's policy can see."""
        return self.decide(lambda view, _: view.vehicles(), junction)

    def policy(self, junction: int | str = 0) -> Any:
        """A junction's policy if it is written in Python, and otherwise `None`."""
        policy = self._run.policy(self._index(junction))
        self._has_lent_policy |= policy is not None
        return policy

    def fork(self) -> Self:
        """A copy that runs on separately, with the same arrivals and deep copies of policies."""
        forked = object.__new__(type(self))
        forked.__dict__ |= self.__dict__
        forked._own, forked._journal = self._run.fork(), list(self._journal)
        return forked

    def __copy__(self) -> Self:
        return self.fork()

    def __deepcopy__(self, memo: object) -> Self:
        return self.fork()

    def _digest(self) -> object:
        seen = [it for at in range(max(len(self.junctions), 1)) for it in self.vehicles(at)]
        return self.now, self._run.tally(), [(it.id, it.position, it.speed) for it in seen]

    def __getstate__(self) -> tuple[Any, ...]:
        if self._has_lent_policy:
            raise pickle.PicklingError(
                "this run may not repeat, since policy() has let its policy be changed; "
                "to look at that and still pickle, use fork().policy()"
            )
        if any(isinstance(entry, tuple) and entry[1] is None for entry in self._journal):
            raise pickle.PicklingError("this run was given a decision that makes no sense")
        return self._origin, self._fingerprint, self._journal, self._digest()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        (source, parts, run), fingerprint, journal, digest = state
        source.check_unchanged(fingerprint)
        self._begin(source, parts, run)
        for entry in journal:
            if isinstance(entry, tuple):
                self._run.redo(*entry)
            else:
                self._run.run_until(entry)
        self._journal = list(journal)
        if self._digest() != digest:
            raise ScenarioError(
                "this run does not repeat: another version pickled it, or its policy has changed"
            )

"""Policies, clusterers and schedulers written in Python."""

import abc
import dataclasses
import inspect
import json
import pickle
import tomllib
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, Protocol, TypeAlias

from . import _forks, _native
from ._errors import OptionError, ScenarioError, StorageError
from ._native import Context, Decisions, Event, Problem, Reading, View
from ._source import Source, Table

# The option in which a policy with `phases_from` is given its junction's signal.
SITE_LIGHTS = "site_lights"


class Policy(abc.ABC):
    """Decides who may use the intersection, and when.

    One is built for each junction of each run. The parameters of `__init__` are its options in a
    scenario, except that one named `context` is given a `Context`. For results that repeat, take
    random draws from `context.seed`.
    """

    needs_zones: bool = True
    """Whether it gives appointments or plans. Signals set it to `False`, and see whole links."""

    radio: Literal["relayed", "direct"] | None = None
    """How `[channel]` affects it: through a relay that books for it, or by its own bookings."""

    serves_pedestrians: bool = False
    """Whether it allows for the layout's crosswalks. If not, people have right of way on them."""

    phases_from: str | None = None
    """A signal policy of the scenario, whose phases and times `context.sequencer()` then has."""

    @abc.abstractmethod
    def on_event(self, event: Event, view: View, decisions: Decisions) -> None:
        """Reacts to one event. A vehicle that has been told nothing stops at the line."""


class Clusterer(Protocol):
    """Splits a lane's vehicles into HD's bubbles. It is built as a `Policy` is."""

    def split(self, positions: list[float], cap: int) -> Iterable[int]:
        """The indices at which the bubbles after the first begin; at most `cap` bubbles result."""


class Scheduler(Protocol):
    """Orders HD's bubbles. No order can be unsafe. It is built as a `Policy` is."""

    def order(self, problem: Problem) -> Iterable[int]:
        """Indices of `problem.requests`, first to cross first. Any left out go last."""


@dataclasses.dataclass(frozen=True)
class AgentPolicy:
    """An agent with the signals that it was trained on. An environment's `as_policy` makes one."""

    choose: Callable[[int, Reading], int]
    options: Table = dataclasses.field(repr=False)


Policies: TypeAlias = Mapping[str, Callable[..., Policy] | AgentPolicy]
Clusterers: TypeAlias = Mapping[str, Callable[..., Clusterer]]
Schedulers: TypeAlias = Mapping[str, Callable[..., Scheduler]]


class Parts:
    """All that one call adds to the built-in kinds."""

    def __init__(
        self,
        policies: Policies | None = None,
        clusterers: Clusterers | None = None,
        schedulers: Schedulers | None = None,
    ) -> None:
        self.policies = dict(policies or {})
        self.clusterers, self.schedulers = dict(clusterers or {}), dict(schedulers or {})

    def __bool__(self) -> bool:
        return bool(self.policies or self.clusterers or self.schedulers)

    def __getstate__(self) -> bytes:
        # Agents are often closures, and classes local, neither of which `pickle` takes.
        import cloudpickle

        return bytes(cloudpickle.dumps(self.__dict__))

    def __setstate__(self, state: bytes | dict[str, Any]) -> None:
        self.__dict__ |= pickle.loads(state) if isinstance(state, bytes) else state

    def host(self) -> _native.Host:
        given = self.policies.items()
        return _native.Host(
            [_kind(name, it) for name, it in given if not isinstance(it, AgentPolicy)],
            [_kind(name, it) for name, it in self.clusterers.items()],
            [_kind(name, it) for name, it in self.schedulers.items()],
            [(name, it.choose) for name, it in given if isinstance(it, AgentPolicy)],
        )

    def added_to(self, source: Source) -> Source:
        """Lists each policy that the scenario does not, and gives signals their phases."""
        if not self.policies:
            return source
        listed = source.policies()
        tables = listed + [{"kind": kind} for kind in self.policies if not _uses(listed, kind)]
        for place, table in enumerate(tables):
            if isinstance(agent := self.policies.get(table["kind"]), AgentPolicy):
                tables[place] = agent.options | table
            elif name := getattr(agent, "phases_from", None):
                tables[place] = _with_site_lights(table, source, name)
        return source if tables == listed else source.setting({"policy": tables})

    def command(self, *words: object, **flags: object) -> tuple[int, str, list[str], str]:
        """Runs a command, and raises unless it ends well or with an audit's findings."""
        line = [str(words[0])]
        for name, value in flags.items():
            flag = "--" + name.replace("_", "-")
            if isinstance(value, list):
                line += [f"{flag}={item}" for item in value]
            elif value is not None and value is not False:
                line.append(flag if value is True else f"{flag}={value}")
        line += ["--", *map(str, words[1:])]

        def work() -> tuple[int, str, list[str], str]:
            return self.host().command(line)

        done = _forks.in_new_process(work) if _forks.has_lost_threads else work()
        if failure := {1: StorageError, 2: ScenarioError}.get(done[0]):
            raise failure(done[3])
        return done


def _with_site_lights(table: Table, source: Source, policy: str) -> Table:
    """A policy's table, with the lights that another policy has at each junction."""
    # The lights come from one point, and a sweep may name policies that are not yet listed.
    alone = source.setting({"sweep": {}, "policy": _only(source, policy), "baseline": policy})
    steered = tomllib.loads(alone.environment(policy=policy).policy())
    if "junction" not in steered:
        return {SITE_LIGHTS: steered} | table
    own = table.get("junction", {})
    signs = {name: it for name, it in steered["junction"].items() if "signal" not in it}
    lights = {name: {SITE_LIGHTS: it} for name, it in steered["junction"].items()} | signs
    chosen = {name: it if "kind" in it else lights.get(name, {}) | it for name, it in own.items()}
    return table | {"junction": lights | chosen}


def _only(source: Source, policy: str) -> list[Table]:
    if tables := [table for table in source.policies() if table["name"] == policy]:
        return tables
    raise ScenarioError(f"`phases_from` is `{policy}`, and the scenario has no such policy")


def _uses(tables: Iterable[Any], kind: str) -> bool:
    return any(
        kind in (table.get("kind"), table.get("fallback")) or _uses(table.values(), kind)
        for table in tables
        if isinstance(table, dict)
    )


def _kind(name: str, make: Callable[..., object]) -> tuple[str, str, Callable[..., object]]:
    """The name, the schema and the builder that the native module takes."""
    if not callable(make):
        raise TypeError(f"`{name}` is built afresh for each run, so give its class, not an object")
    parameters = inspect.signature(make).parameters
    named = [it for it in parameters.values() if it.kind not in (it.VAR_POSITIONAL, it.VAR_KEYWORD)]
    options = [it for it in named if it.name != "context"]

    def build(text: str, context: Context) -> object:
        given = tomllib.loads(text)
        for option in options:
            if option.default is option.empty and option.name not in given:
                raise OptionError(option.name, "this option has no default, so it must be given")
        return make(**given, context=context) if "context" in parameters else make(**given)

    keys = [it.name for it in options] + [SITE_LIGHTS] * bool(getattr(make, "phases_from", None))
    return name, json.dumps({"properties": {key: {} for key in keys}}), build

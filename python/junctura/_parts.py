"""Policies, clusterers and schedulers written in Python."""

import abc
import dataclasses
import inspect
import json
import tomllib
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, Protocol, TypeAlias

from . import _native
from ._errors import OptionError, ScenarioError, StorageError
from ._native import Context, Decisions, Event, Problem, Reading, View
from ._source import Source, Table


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

    def host(self) -> _native.Host:
        given = self.policies.items()
        return _native.Host(
            [_kind(name, it) for name, it in given if not isinstance(it, AgentPolicy)],
            [_kind(name, it) for name, it in self.clusterers.items()],
            [_kind(name, it) for name, it in self.schedulers.items()],
            [(name, it.choose) for name, it in given if isinstance(it, AgentPolicy)],
        )

    def added_to(self, source: Source) -> Source:
        """Lists each policy that the scenario does not, and gives agents their signals."""
        if not self.policies:
            return source
        listed = source.policies()
        tables = listed + [{"kind": kind} for kind in self.policies if not _uses(listed, kind)]
        for place, table in enumerate(tables):
            if isinstance(agent := self.policies.get(table["kind"]), AgentPolicy):
                tables[place] = agent.options | table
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
        done = self.host().command([*line, "--", *map(str, words[1:])])
        if failure := {1: StorageError, 2: ScenarioError}.get(done[0]):
            raise failure(done[3])
        return done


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

    return name, json.dumps({"properties": {it.name: {} for it in options}}), build

"""What the three environments share."""

import copy
import dataclasses
import operator
import tomllib
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, TypedDict, Unpack

import numpy as np
import numpy.typing as npt
from gymnasium import spaces
from gymnasium.error import ResetNeeded

from . import _native
from ._errors import JuncturaWarning, ScenarioError
from ._native import Reading
from ._parts import AgentPolicy, Parts
from ._source import PathLike, ScenarioLike, Source

if TYPE_CHECKING:
    from ._results import Results

Observation: TypeAlias = npt.NDArray[np.float32]
Info: TypeAlias = dict[str, Any]
RewardName: TypeAlias = Literal["diff-waiting-time", "pressure", "queue", "average-speed"]

# A scenario's `seed` is a signed 64-bit number.
SEEDS = 2**63


class Options(TypedDict, total=False):
    """The keyword arguments of every environment. Times are in seconds."""

    set: Mapping[str, Any] | None
    """Overrides, as for `junctura.run`."""
    policy: str | None
    """The policy whose phases are taken; by default the first that is a signal."""
    min_green: float | None
    """By default the policy's, or 5."""
    yellow: float | None
    """By default the policy's, or 3."""
    max_red: float | None
    """A vehicle at the line whose red has lasted this long is served next, whatever is chosen."""
    reward: RewardName | Callable[[Reading, Reading], float]
    """One of sumo-rl's, or a function of the readings before and after a step."""
    observation: Callable[[Reading], npt.ArrayLike] | None
    """A function of a reading, in place of sumo-rl's default."""


@dataclasses.dataclass(frozen=True)
class Signal:
    """A signal's junction, the movements of each of its phases, and its inbound lanes."""

    name: str
    phases: list[list[str]]
    lanes: list[str]


class Steering:
    """A scenario that is ready for episodes. It pickles as its arguments."""

    def __init__(self, scenario: ScenarioLike, interval: float, **options: Unpack[Options]) -> None:
        if unknown := options.keys() - Options.__annotations__.keys():
            known = ", ".join(Options.__annotations__)
            raise TypeError(f"unknown argument `{unknown.pop()}`; the choices are {known}")
        self.source = Source.of(scenario, options.get("set"))
        self.interval, self.options = interval, options
        self._build()
        self.source = self.source.absolute()
        for caution in self.native.warnings():
            warnings.warn(caution, JuncturaWarning, stacklevel=3)

    def _build(self) -> None:
        options, reward = self.options, self.options.get("reward", "diff-waiting-time")
        self.own_reward = reward if callable(reward) else None
        self.own_observation = options.get("observation")
        self.is_plain = self.own_reward is None and self.own_observation is None
        self.native = _native.Environment(
            self.source.native(),
            self.interval,
            options.get("min_green"),
            options.get("yellow"),
            options.get("max_red"),
            "queue" if callable(reward) else reward,
            options.get("policy"),
        )
        self.signals = [Signal(*signal) for signal in self.native.signals()]
        self._slices: list[slice] = []
        for signal in self.signals:
            start = self._slices[-1].stop if self._slices else 0
            self._slices.append(
                slice(start, start + len(signal.phases) + 1 + 2 * len(signal.lanes))
            )

    def __getstate__(self) -> tuple[Source, float, Options]:
        return self.source, self.interval, self.options

    def __setstate__(self, state: tuple[Source, float, Options]) -> None:
        self.source, self.interval, self.options = state
        self._build()

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def only_signal(self) -> Signal:
        if len(self.signals) > 1:
            raise ScenarioError(f"this network has {len(self.signals)} signals; use NetworkEnv")
        return self.signals[0]

    def observation_spaces(self) -> list[Any]:
        low, high = (0.0, 1.0) if self.own_observation is None else (-np.inf, np.inf)
        firsts = Episode(self, 0).observations()
        return [spaces.Box(low, high, first.shape, np.float32) for first in firsts]

    def observe(self, reading: Reading) -> Observation:
        own = self.own_observation
        return np.array(reading.observation() if own is None else own(reading), np.float32)

    def split(self, observations: bytearray) -> list[Observation]:
        joined = np.frombuffer(observations, np.float32)
        return [joined[part] for part in self._slices] if len(self._slices) > 1 else [joined]

    def as_policy(self, agent: Any) -> AgentPolicy:
        by_name = agent if isinstance(agent, Mapping) else {it.name: agent for it in self.signals}
        agents = [by_name[signal.name] for signal in self.signals]

        def choose(place: int, reading: Reading) -> int:
            own, observation = agents[place], self.observe(reading)
            if hasattr(own, "predict"):
                return operator.index(own.predict(observation, deterministic=True)[0])
            return operator.index(own(observation))

        return AgentPolicy(choose, tomllib.loads(self.native.policy()))


class Episode:
    """One episode. It pickles as its seed and its actions, and a deep copy is a fork."""

    def __init__(self, steering: Steering, seed: int) -> None:
        if not 0 <= seed < SEEDS:
            raise ValueError(f"a seed is from 0 to 2**63 - 1, not {seed}")
        self.steering, self.native = steering, steering.native.episode(seed)

    def observations(self) -> list[Observation]:
        if self.steering.own_observation is None:
            return self.steering.split(self.native.observations())
        return [self.steering.observe(reading) for reading in self.native.readings()]

    def step(self, actions: Sequence[Any]) -> tuple[list[Observation], list[float], bool, Info]:
        """The observations, the rewards, whether it is over, and the info."""
        steering = self.steering
        before = self.native.readings() if steering.own_reward else []
        try:
            joined, rewards, time, is_over = self.native.step(actions)
        except OverflowError:
            raise ValueError(f"phases are numbered from 0, so {actions} will not do") from None
        info = {"time": time, **self.totals()} if is_over else {"time": time}
        if steering.is_plain:
            return steering.split(joined), rewards, is_over, info
        return self.observations(), self.own_rewards(before) or rewards, is_over, info

    def own_rewards(self, before: list[Reading]) -> list[float] | None:
        if (reward := self.steering.own_reward) is None:
            return None
        return [float(reward(*pair)) for pair in zip(before, self.native.readings(), strict=True)]

    def totals(self) -> Info:
        measured, delay, violations = self.native.tally()
        mean_delay = delay / measured if measured else 0.0
        return {"measured": measured, "mean_delay": mean_delay, "violations": len(violations)}

    def results(self, out: PathLike | None, overwrite: bool) -> "Results":
        from ._results import Results

        steering = self.steering
        # The agent is never asked: the episode's own actions are replayed.
        agent = steering.as_policy(None)
        overrides = {"seed": self.native.history()[0], "replications": 1, "baseline": "agent"}
        overrides["policy"] = [{"kind": "agent", **agent.options}]
        if steering.native.assigns_routes():
            overrides["demand.assign"] = False
        source, results = steering.source.setting(overrides), Results(out, Parts())
        marks = [results.path / name for name in ("junctura.json", "runs/schema.parquet")]
        if not overwrite and any(mark.exists() for mark in marks):
            raise ScenarioError(f"{out} already has results; pass overwrite=True to replace them")
        with source.plain_errors():
            host = Parts({"agent": agent}).host()
            host.record(source.native(), results.path, overwrite, steering.native, self.native)
        return results

    def __getstate__(self) -> tuple[Steering, int, list[int]]:
        return self.steering, *self.native.history()

    def __setstate__(self, state: tuple[Steering, int, list[int]]) -> None:
        self.steering, seed, actions = state
        self.native, count = self.steering.native.episode(seed), len(self.steering.signals)
        for start in range(0, len(actions), count):
            self.native.step(actions[start : start + count])

    def __deepcopy__(self, memo: object) -> Self:
        forked = object.__new__(type(self))
        forked.steering, forked.native = self.steering, self.native.fork()
        return forked


class Steerable:
    """The methods that `SignalEnv` and `NetworkEnv` add to their libraries' interfaces."""

    _steering: Steering
    _episode: Episode | None = None

    def _current(self) -> Episode:
        if self._episode is None:
            raise ResetNeeded("call reset() first")
        return self._episode

    def fork(self) -> Self:
        """A copy that is stepped separately, and meets the same arrivals."""
        return copy.deepcopy(self)

    def results(self, out: PathLike | None = None, *, overwrite: bool = False) -> "Results":
        """The tables of the episode so far, as of any run, under the policy name `agent`."""
        return self._current().results(out, overwrite)

    def as_policy(self, agent: Any) -> AgentPolicy:
        """Makes a policy, for `junctura.run`, that acts just as the agent would here.

        The agent is a function from an observation to an action, or a Stable-Baselines3 model, or
        a dict of either by junction.
        """
        return self._steering.as_policy(agent)


def draw_seed(random: np.random.Generator) -> int:
    """The seed of an episode that was given none."""
    return int(random.integers(SEEDS))

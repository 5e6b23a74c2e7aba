"""A scenario that is ready for episodes, which all the environments share."""

import functools
import operator
import tomllib
import warnings
from collections.abc import Callable, Mapping
from typing import Any, Literal, Self, TypeAlias, TypedDict, Unpack, cast

import numpy as np
import numpy.typing as npt
from gymnasium import spaces

from ._errors import JuncturaWarning, ScenarioError
from ._native import Reading
from ._parts import AgentPolicy
from ._render import Painter
from ._signal import Signal, SourcePlans, read_signals
from ._source import ScenarioLike, Source

Observation: TypeAlias = npt.NDArray[np.float32]
Info: TypeAlias = dict[str, Any]
RewardName: TypeAlias = Literal["diff-waiting-time", "pressure", "queue", "average-speed"]
RenderMode: TypeAlias = Literal["human", "rgb_array"] | None

RENDERING = {"render_modes": ["human", "rgb_array"], "render_fps": 10}
# RESCO's, in metres.
USUAL_REACH = 200.0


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
    all_red: float | None
    """By default the policy's."""
    max_red: float | None
    """A vehicle or a person who has been held this long is served next, whatever is chosen."""
    reward: RewardName | Callable[[Reading, Reading], float]
    """One of sumo-rl's, or a function of the readings before and after a step."""
    observation: Callable[[Reading], npt.ArrayLike] | None
    """A function of a reading, in place of sumo-rl's default."""
    reach: float
    """How far before the line a reading has each vehicle; by default 200 m."""
    order: Literal["sumo-rl"] | None
    """For a network imported from SUMO: name and order the agents and lanes as sumo-rl does."""
    system_info: bool
    """Whether each `info` has sumo-rl's `system_*` figures."""


class Mask(np.ndarray[Any, np.dtype[np.int8]]):
    """An action mask. A comparison of two is true if all of it is, so that `info`s compare."""

    def __bool__(self) -> bool:
        return bool(np.asarray(self).all())


def _masks(phases: int) -> list[Mask]:
    """One for each phase that may be forced, and then the one for a free choice."""
    rows = [*np.eye(phases, dtype=np.int8), np.ones(phases, np.int8)]
    return [row.view(Mask) for row in rows]


class Steering:
    """It pickles as its arguments, with a fingerprint of its files."""

    def __init__(self, scenario: ScenarioLike, interval: float, **options: Unpack[Options]) -> None:
        if unknown := options.keys() - Options.__annotations__.keys():
            known = ", ".join(Options.__annotations__)
            raise TypeError(f"unknown argument `{unknown.pop()}`; the choices are {known}")
        if options.get("order") not in (None, "sumo-rl"):
            raise ScenarioError('`order` is "sumo-rl" or None')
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
        self.has_system_info = bool(options.get("system_info"))
        self.fingerprint = self.source.fingerprint()
        plans, as_sumo_rl = SourcePlans(self.source), options.get("order") == "sumo-rl"
        settings = {
            **options,
            "interval": self.interval,
            "reach": options.get("reach", USUAL_REACH),
            "reward": "queue" if callable(reward) else reward,
            "observed": plans.sumo_order() if as_sumo_rl else [],
            "stages": list(plans.phase_stages().items()) if as_sumo_rl else [],
            "system_info": self.has_system_info,
        }
        self.native = self.source.environment(**settings)
        self.signals = read_signals(self.native.signals(), plans, by_id=as_sumo_rl)
        self.masks = [_masks(len(signal.phases)) for signal in self.signals.values()]
        self.mask_tables = [np.array(masks) for masks in self.masks]
        self.slices: list[slice] = []
        for signal in self.signals.values():
            if as_sumo_rl:
                plans.check_phases(signal)
            start = self.slices[-1].stop if self.slices else 0
            self.slices.append(slice(start, start + len(signal.phases) + 1 + 2 * len(signal.lanes)))

    def __getstate__(self) -> tuple[Source, float, Options, str]:
        return self.source, self.interval, self.options, self.fingerprint

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        # The first pickles have no fingerprint.
        self.source, self.interval, self.options, *fingerprint = state
        if fingerprint:
            self.source.check_unchanged(*fingerprint)
        self._build()

    def __deepcopy__(self, memo: object) -> Self:
        return self

    @functools.cached_property
    def painter(self) -> Painter:
        return Painter(self.native)

    def only_signal(self) -> Signal:
        first, *others = self.signals.values()
        if others:
            raise ScenarioError(f"this network has {len(self.signals)} signals; use NetworkEnv")
        return first

    def adjacency(self) -> npt.NDArray[np.bool_]:
        rows = [[it in own.neighbours for it in self.signals] for own in self.signals.values()]
        return np.array(rows, np.bool_)

    def observation_spaces(self) -> list[Any]:
        low, high = (0.0, 1.0) if self.own_observation is None else (-np.inf, np.inf)
        firsts = [self.observe(reading) for reading in self.native.episode(0).readings()]
        return [spaces.Box(low, high, first.shape, np.float32) for first in firsts]

    def observe(self, reading: Reading) -> Observation:
        own = self.own_observation
        return np.array(reading.observation() if own is None else own(reading), np.float32)

    def split(self, observations: bytearray) -> list[Observation]:
        joined = np.frombuffer(observations, np.float32)
        return [*map(joined.__getitem__, self.slices)] if len(self.slices) > 1 else [joined]

    def as_policy(self, agent: Any) -> AgentPolicy:
        agents = [agent[name] if isinstance(agent, Mapping) else agent for name in self.signals]

        def choose(place: int, reading: Reading) -> int:
            own, observation = agents[place], self.observe(reading)
            if hasattr(own, "predict"):
                return operator.index(own.predict(observation, deterministic=True)[0])
            return operator.index(own(observation))

        return AgentPolicy(choose, tomllib.loads(self.native.policy()))


def checked_render_mode(mode: str | None) -> RenderMode:
    if mode not in (None, "human", "rgb_array"):
        raise ScenarioError(f'`render_mode` is "rgb_array", "human" or None, not {mode!r}')
    return cast(RenderMode, mode)


def __getattr__(name: str) -> object:
    # The first pickles look for episodes here.
    if name == "Episode":
        from ._episode import Episode

        return Episode
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

"""Gymnasium's vector interface, stepped in Rust's threads."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np
import numpy.typing as npt
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from . import _native
from ._episode import Episode, draw_seed
from ._errors import ScenarioError
from ._parts import AgentPolicy
from ._source import ScenarioLike
from ._steering import RENDERING, Info, Options, RenderMode, Steering, checked_render_mode

Array = npt.NDArray[Any]


class _SideBySide(VectorEnv[Any, Any, Array]):
    """Many episodes. Its arrays have a row for each, and a column for each signal."""

    metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP, **RENDERING}

    def __init__(
        self,
        scenario: ScenarioLike,
        num_envs: int,
        interval: float = 5,
        *,
        threads: int | None = None,
        render_mode: RenderMode = None,
        **options: Unpack[Options],
    ) -> None:
        if num_envs < 1 or (threads is not None and threads < 1):
            raise ScenarioError("`num_envs` and `threads` must be 1 or more")
        self.num_envs, self.render_mode = num_envs, checked_render_mode(render_mode)
        self._steering = Steering(scenario, interval, **options)
        self._describe()
        self.action_space = batch_space(self.single_action_space, num_envs)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self._threads = min(threads or os.cpu_count() or 1, num_envs)
        # By process, since a child of `os.fork` has none of its parent's threads.
        self._pools: dict[int, _native.Pool] = {}
        self._randoms = [np.random.default_rng() for _ in range(num_envs)]
        self._episodes: list[Episode] = []
        self._over = [False] * num_envs

    def _describe(self) -> None:
        """Sets the spaces of a single episode."""
        raise NotImplementedError

    def _by_signal(self, arrays: list[Array]) -> Any:
        """What the user gets in place of an array for each signal."""
        raise NotImplementedError

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Any, Info]:
        """Begins every episode, or those of `options["reset_mask"]`.

        One seed `s` stands for `s`, `s + 1` and so on.
        """
        places, chosen = range(self.num_envs), self._chosen((options or {}).get("reset_mask"))
        if not isinstance(seed, Sequence):
            seed = [None if seed is None else int(seed) + place for place in places]
        self._episodes = [
            self._begin(place, own) if chosen[place] else self._episodes[place]
            for place, own in zip(places, seed, strict=True)
        ]
        self._over = (np.array(self._over) & ~chosen).tolist()
        masks = np.array([episode.native.masks() for episode in self._episodes])
        return self._observations(), self._infos(masks)

    def _chosen(self, mask: Any) -> Array:
        if mask is None:
            return np.ones(self.num_envs, np.bool_)
        chosen = np.asarray(mask)
        if chosen.shape != (self.num_envs,) or chosen.dtype != np.bool_:
            raise ValueError(f"`reset_mask` is an array of {self.num_envs} booleans")
        if not chosen.all():
            self._started()
        return chosen

    def _started(self) -> list[Episode]:
        if not self._episodes:
            raise ResetNeeded("call reset() first, with no `reset_mask`")
        return self._episodes

    def _begin(self, place: int, seed: int | None) -> Episode:
        if seed is None:
            return Episode(self._steering, draw_seed(self._randoms[place]))
        self._randoms[place] = np.random.default_rng(seed)
        return Episode(self._steering, seed)

    def _observations(self, joined: bytearray | None = None) -> Any:
        if joined is None or self._steering.own_observation:
            by_signal = zip(*(episode.observations() for episode in self._episodes), strict=True)
            return self._by_signal([np.stack(own) for own in by_signal])
        rows = np.frombuffer(joined, np.float32).reshape(self.num_envs, -1)
        return self._by_signal([rows[:, part] for part in self._steering.slices])

    def _infos(self, masks: Array) -> Info:
        tables = zip(self._steering.mask_tables, masks.T, strict=True)
        action_mask = self._by_signal([table.take(own, axis=0) for table, own in tables])
        infos: Info = {"action_mask": action_mask, "_action_mask": np.array([True] * self.num_envs)}
        if self._steering.has_system_info:
            for place, episode in enumerate(self._episodes):
                infos = self._add_info(infos, episode.system(), place)
        return infos

    def _pool(self) -> _native.Pool:
        if os.getpid() not in self._pools:
            self._pools[os.getpid()] = _native.Pool(self._threads)
        return self._pools[os.getpid()]

    def _step(self, actions: Array) -> tuple[Any, Array, Array, Array, Info]:
        episodes, fresh, shape = self._started(), self._over, actions.shape
        asked = actions.tolist()
        for place in range(self.num_envs):
            if fresh[place]:
                episodes[place], asked[place] = self._begin(place, None), None
        natives = [episode.native for episode in episodes]
        before = [native.readings() for native in natives] if self._steering.own_reward else []
        joined, arrays, reasons, self._over = self._pool().step(natives, asked)
        rewards, phases, masks = [array.reshape(shape) for array in arrays]
        for place, readings in enumerate(before):
            if not fresh[place]:
                rewards[place] = episodes[place].own_rewards(readings)
        infos, count = self._infos(masks), shape[1]
        overrides, stepped = np.array(reasons, object), np.logical_not(fresh)
        infos["applied_action"] = self._by_signal([phases[:, it] for it in range(count)])
        infos["override"] = self._by_signal([overrides[it::count] for it in range(count)])
        infos["_applied_action"], infos["_override"] = stepped, stepped.copy()
        for place, is_over in enumerate(self._over):
            if is_over:
                infos = self._add_info(infos, natives[place].totals(), place)
        terminated, truncated = np.zeros(self.num_envs, np.bool_), np.array(self._over)
        return self._observations(joined), rewards, terminated, truncated, infos

    def render(self) -> Any:
        """A frame for each episode."""
        mode = checked_render_mode(self.render_mode)
        frames = tuple(episode.render(mode) for episode in self._started())
        return frames if mode == "rgb_array" else None

    def as_policy(self, agent: Any) -> AgentPolicy:
        """As for a single environment: the agent is given one observation at a time."""
        return self._steering.as_policy(agent)

    def close_extras(self, **kwargs: Any) -> None:
        """Ends the threads."""
        self._pools = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_pools": {}}


class SignalVectorEnv(_SideBySide):
    """`num_envs` copies of `SignalEnv`, stepped together on `threads` threads, by default one a
    core. An episode that has ended is reset by the next step, which ignores its action.
    """

    def _describe(self) -> None:
        self.signal = self._steering.only_signal()
        self.single_action_space = spaces.Discrete(len(self.signal.phases))
        self.single_observation_space = self._steering.observation_spaces()[0]

    def _by_signal(self, arrays: list[Array]) -> Array:
        return arrays[0]

    def step(self, actions: Any) -> tuple[Any, Array, Array, Array, Info]:
        """Asks each signal for a phase, and runs for one interval."""
        observations, rewards, *rest = self._step(_checked([actions], self.num_envs))
        return observations, rewards[:, 0], *rest  # type: ignore[return-value]


class NetworkVectorEnv(_SideBySide):
    """`num_envs` copies of `NetworkEnv`, stepped and reset as `SignalVectorEnv`'s are.

    Observations and actions are dicts by agent, of arrays with a row for each copy. A copy's reward
    is the sum of its agents', which `info["rewards"]` has by agent.
    """

    def _describe(self) -> None:
        self.signals = dict(self._steering.signals)
        self.agents, self.adjacency = list(self.signals), self._steering.adjacency()
        # Pairs keep their order, where a dict's keys would be sorted.
        choices = [(name, spaces.Discrete(len(it.phases))) for name, it in self.signals.items()]
        boxes = zip(self.agents, self._steering.observation_spaces(), strict=True)
        self.single_action_space = spaces.Dict(choices)
        self.single_observation_space = spaces.Dict(list(boxes))

    def _by_signal(self, arrays: list[Array]) -> dict[str, Array]:
        return dict(zip(self.agents, arrays, strict=True))

    def step(self, actions: Mapping[str, Any]) -> tuple[Any, Array, Array, Array, Info]:
        """Asks each signal for a phase, and runs for one interval."""
        if odd := actions.keys() ^ self.signals.keys():
            odd_names = sorted(map(str, odd))
            raise ValueError(f"give actions for each agent; missing or unknown: {odd_names}")
        asked = _checked([actions[agent] for agent in self.agents], self.num_envs)
        observations, rewards, terminated, truncated, infos = self._step(asked)
        infos["rewards"] = self._by_signal(list(rewards.T))
        infos["_rewards"] = ~terminated
        return observations, rewards.sum(axis=1), terminated, truncated, infos


def _checked(by_signal: list[Any], num_envs: int) -> Array:
    """The actions, with a row for each episode."""
    actions = np.array(by_signal)
    if actions.shape[1:] != (num_envs,) or actions.min() < 0:
        raise ValueError(f"expected {num_envs} phases, numbered from 0")
    return actions.T

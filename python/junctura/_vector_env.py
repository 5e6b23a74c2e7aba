"""Gymnasium's vector interface, stepped in Rust's threads."""

import os
from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
import numpy.typing as npt
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from . import _native
from ._errors import ScenarioError
from ._parts import AgentPolicy
from ._source import ScenarioLike
from ._steering import Episode, Info, Observation, Options, Steering, draw_seed

Array = npt.NDArray[Any]


class SignalVectorEnv(VectorEnv[Observation, Any, Array]):
    """`num_envs` copies of `SignalEnv`, stepped together on `threads` threads, by default one a
    core. An episode that has ended is reset by the next step, which ignores its action.
    """

    metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP, "render_modes": []}

    def __init__(
        self,
        scenario: ScenarioLike,
        num_envs: int,
        interval: float = 5,
        *,
        threads: int | None = None,
        **options: Unpack[Options],
    ) -> None:
        if num_envs < 1 or (threads is not None and threads < 1):
            raise ScenarioError("`num_envs` and `threads` must be 1 or more")
        self._steering = Steering(scenario, interval, **options)
        self.signal = self._steering.only_signal()
        self.num_envs = num_envs
        self.single_action_space = spaces.Discrete(len(self.signal.phases))
        self.single_observation_space = self._steering.observation_spaces()[0]
        self.action_space = batch_space(self.single_action_space, num_envs)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self._threads = min(threads or os.cpu_count() or 1, num_envs)
        # By process, since a child of `os.fork` has none of its parent's threads.
        self._pools: dict[int, _native.Pool] = {}
        self._randoms = [np.random.default_rng() for _ in range(num_envs)]
        self._episodes: list[Episode] = []
        self._over = [False] * num_envs

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Observation, Info]:
        """Begins every episode. One seed `s` stands for `s`, `s + 1` and so on."""
        places = range(self.num_envs)
        if not isinstance(seed, Sequence):
            seed = [None if seed is None else int(seed) + place for place in places]
        self._episodes = [self._begin(*pair) for pair in zip(places, seed, strict=True)]
        self._over = [False] * self.num_envs
        return self._observations(), {}

    def _begin(self, place: int, seed: int | None) -> Episode:
        if seed is None:
            return Episode(self._steering, draw_seed(self._randoms[place]))
        self._randoms[place] = np.random.default_rng(seed)
        return Episode(self._steering, seed)

    def _observations(self) -> Observation:
        return np.stack([episode.observations()[0] for episode in self._episodes])

    def _pool(self) -> _native.Pool:
        if os.getpid() not in self._pools:
            self._pools[os.getpid()] = _native.Pool(self._threads)
        return self._pools[os.getpid()]

    def step(self, actions: Any) -> tuple[Observation, Array, Array, Array, Info]:
        """Asks each signal for a phase, and runs for one interval."""
        if not self._episodes:
            raise ResetNeeded("call reset() first")
        asked = np.asarray(actions).tolist()
        if np.shape(actions) != (self.num_envs,) or min(asked) < 0:
            raise ValueError(f"expected {self.num_envs} phases, numbered from 0")
        episodes, fresh = self._episodes, self._over
        for place in range(self.num_envs):
            if fresh[place]:
                episodes[place], asked[place] = self._begin(place, None), None
        natives = [episode.native for episode in episodes]
        before = [native.readings() for native in natives] if self._steering.own_reward else []
        joined, rewards, self._over = self._pool().step(natives, asked)
        for place, readings in enumerate(before):
            if not fresh[place] and (own := episodes[place].own_rewards(readings)):
                rewards[place] = own[0]
        if self._steering.own_observation is None:
            observations: Observation = np.frombuffer(joined, np.float32).reshape(len(asked), -1)
        else:
            observations = self._observations()
        infos: Info = {}
        for place in range(self.num_envs):
            if self._over[place]:
                infos = self._add_info(infos, episodes[place].totals(), place)
        truncated = np.array(self._over)
        return observations, np.array(rewards), np.zeros_like(truncated), truncated, infos

    def as_policy(self, agent: Any) -> AgentPolicy:
        """As for `SignalEnv`: the agent is given one observation at a time."""
        return self._steering.as_policy(agent)

    def close_extras(self, **kwargs: Any) -> None:
        """Ends the threads."""
        self._pools = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_pools": {}}

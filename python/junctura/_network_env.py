"""PettingZoo's parallel interface, for a network."""

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
from gymnasium import spaces
from pettingzoo import ParallelEnv

from ._episode import Episode, Steerable, draw_seed
from ._native import Reading
from ._source import ScenarioLike
from ._steering import (
    RENDERING,
    Info,
    Observation,
    Options,
    RenderMode,
    Steering,
    checked_render_mode,
)


class NetworkEnv(Steerable, ParallelEnv):  # type: ignore[misc]
    """An agent for each signal, named after its junction. Each is as in `SignalEnv`."""

    metadata = {"name": "junctura_network_v0", "is_parallelizable": True, **RENDERING}

    def __init__(
        self,
        scenario: ScenarioLike,
        interval: float = 5,
        *,
        render_mode: RenderMode = None,
        **options: Unpack[Options],
    ) -> None:
        self.render_mode = checked_render_mode(render_mode)
        self._steering = Steering(scenario, interval, **options)
        self.signals = dict(self._steering.signals)
        """What each agent's actions and lanes stand for."""
        self.adjacency = self._steering.adjacency()
        """In the order of `possible_agents`: whether the row's traffic goes on to the column."""
        self.possible_agents = list(self.signals)
        self.agents: list[str] = []
        self.observation_spaces = self._by_agent(self._steering.observation_spaces())
        counts = [len(signal.phases) for signal in self.signals.values()]
        self.action_spaces = self._by_agent([spaces.Discrete(count) for count in counts])
        self.state_space = spaces.flatten_space(spaces.Tuple(self.observation_spaces.values()))
        self._random = np.random.default_rng()

    def _by_agent(self, values: list[Any]) -> dict[str, Any]:
        return dict(zip(self.possible_agents, values))  # noqa: B905 (a keyword slows every step)

    def observation_space(self, agent: str) -> Any:
        """An agent's `Box`."""
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Any:
        """An agent's `Discrete`, with an action for each phase."""
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Observation], dict[str, Info]]:
        """Begins an episode, with the arrivals of the first run of the scenario with this seed."""
        self._episode = Episode(self._steering, draw_seed(self._random) if seed is None else seed)
        if seed is not None:
            self._random = np.random.default_rng(seed)
        self.agents = list(self.possible_agents)
        infos = self._by_agent(self._episode.first_infos())
        return self._by_agent(self._episode.observations()), infos

    def step(
        self, actions: Mapping[str, Any]
    ) -> tuple[
        dict[str, Observation], dict[str, float], dict[str, bool], dict[str, bool], dict[str, Info]
    ]:
        """Asks each signal for a phase, and runs for one interval."""
        episode, agents = self._current(), self.possible_agents
        if list(actions) == agents:
            asked = list(actions.values())
        elif odd := actions.keys() ^ self.signals.keys():
            odd_names = sorted(map(str, odd))
            raise ValueError(f"give one action for each agent; missing or unknown: {odd_names}")
        else:
            asked = [actions[agent] for agent in agents]
        observations, rewards, is_over, infos = episode.step(asked)
        if self.render_mode == "human":
            self.render()
        if is_over:
            self.agents = []
        return (
            self._by_agent(observations),
            self._by_agent(rewards),
            dict.fromkeys(agents, False),
            dict.fromkeys(agents, is_over),
            self._by_agent(infos),
        )

    def state(self) -> Observation:
        """Every agent's observation, end to end."""
        return np.concatenate([it.ravel() for it in self._current().observations()])

    def close(self) -> None:
        """There is nothing to release."""

    def readings(self) -> dict[str, Reading]:
        """Each signal and its lanes now."""
        return self._by_agent(self._current().native.readings())

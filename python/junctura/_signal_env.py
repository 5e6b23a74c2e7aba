"""Gymnasium's interface, for one signal."""

from typing import Any, Unpack

import gymnasium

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


class SignalEnv(Steerable, gymnasium.Env[Observation, Any]):
    """One signal, whose next green is chosen every `interval` seconds.

    The phases are those of the scenario's first signal policy. Yellow, all-red and minimum green
    are enforced. The observation and the reward are sumo-rl's, unless `observation` or `reward`
    says otherwise. An episode is truncated when demand ends, or at `[stop]`.
    """

    metadata = dict(RENDERING)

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
        self.signal = self._steering.only_signal()
        """What the actions and the observation's lanes stand for."""
        self.action_space = gymnasium.spaces.Discrete(len(self.signal.phases))
        self.observation_space = self._steering.observation_spaces()[0]

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, Info]:
        """Begins an episode, with the arrivals of the first run of the scenario with this seed."""
        super().reset(seed=seed)
        self._episode = Episode(self._steering, draw_seed(self.np_random) if seed is None else seed)
        return self._episode.observations()[0], self._episode.first_infos()[0]

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, Info]:
        """Asks for a phase, and runs for one interval."""
        observations, rewards, is_over, infos = self._current().step((action,))
        if self.render_mode == "human":
            self.render()
        return observations[0], rewards[0], False, is_over, infos[0]

    def reading(self) -> Reading:
        """The signal and its lanes now."""
        return self._current().native.readings()[0]

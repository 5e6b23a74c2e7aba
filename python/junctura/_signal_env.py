"""Gymnasium's interface, for one signal."""

from typing import Any, Unpack

import gymnasium

from ._native import Reading
from ._source import ScenarioLike
from ._steering import Episode, Info, Observation, Options, Steerable, Steering, draw_seed


class SignalEnv(Steerable, gymnasium.Env[Observation, Any]):
    """One signal, whose next green is chosen every `interval` seconds.

    The phases are those of the scenario's first signal policy. Yellow, all-red and minimum green
    are enforced. The observation and the reward are sumo-rl's, unless `observation` or `reward`
    says otherwise. An episode is truncated when demand ends, or at `[stop]`.
    """

    metadata = {"render_modes": []}

    def __init__(
        self,
        scenario: ScenarioLike,
        interval: float = 5,
        *,
        render_mode: None = None,
        **options: Unpack[Options],
    ) -> None:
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
        return self._episode.observations()[0], {"time": 0.0}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, Info]:
        """Asks for a phase, and runs for one interval."""
        observations, rewards, is_over, info = self._current().step((action,))
        return observations[0], rewards[0], False, is_over, info

    def reading(self) -> Reading:
        """The signal and its lanes now."""
        return self._current().native.readings()[0]


gymnasium.register("junctura/Signal-v0", entry_point="junctura:SignalEnv")

"""One episode, and what the environments that have only one add to their libraries' interfaces."""

import copy
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from gymnasium.error import ResetNeeded

from ._errors import JuncturaWarning, ScenarioError
from ._native import Reading
from ._parts import AgentPolicy, Parts
from ._render import Frame
from ._source import PathLike
from ._steering import Info, Observation, RenderMode, Steering

if TYPE_CHECKING:
    from ._results import Results

# A scenario's `seed` is a signed 64-bit number.
SEEDS = 2**63


class Episode:
    """It pickles as its seed and its actions, and a deep copy is a fork."""

    def __init__(self, steering: Steering, seed: int) -> None:
        if not 0 <= seed < SEEDS:
            raise ValueError(f"a seed is from 0 to 2**63 - 1, not {seed}")
        self.steering, self.native = steering, steering.native.episode(seed)

    def observations(self) -> list[Observation]:
        if self.steering.own_observation is None:
            return self.steering.split(self.native.observations())
        return [self.steering.observe(reading) for reading in self.native.readings()]

    def first_infos(self) -> list[Info]:
        pairs, system = zip(self.steering.masks, self.native.masks(), strict=True), self.system()
        return [{"time": 0.0, "action_mask": masks[it].copy(), **system} for masks, it in pairs]

    def step(
        self, actions: Sequence[Any]
    ) -> tuple[list[Observation], list[float], bool, list[Info]]:
        """Each signal's observation and reward, whether it is over, and each signal's info."""
        steering = self.steering
        before = self.native.readings() if steering.own_reward else None
        try:
            joined, rewards, is_over, infos = self.native.step(actions, steering.masks)
        except OverflowError:
            raise ValueError(f"phases are numbered from 0, so {actions} will not do") from None
        if is_over or steering.has_system_info:
            shared = self.system() | (self.native.totals() if is_over else {})
            infos = [info | shared for info in infos]
        if before:
            rewards = self.own_rewards(before)
        observations = self.observations() if steering.own_observation else steering.split(joined)
        return observations, rewards, is_over, infos

    def own_rewards(self, before: list[Reading]) -> list[float]:
        reward = self.steering.own_reward
        assert reward is not None
        return [float(reward(*pair)) for pair in zip(before, self.native.readings(), strict=True)]

    def system(self) -> Info:
        """sumo-rl's figures, if they were asked for."""
        if (totals := self.native.system()) is None:
            return {}
        running, stopped, waiting_time, speed, exited = totals
        return {
            "system_total_running": running,
            "system_total_arrived": exited,
            "system_total_stopped": stopped,
            "system_total_waiting_time": waiting_time,
            "system_mean_waiting_time": waiting_time / max(running, 1),
            "system_mean_speed": speed / max(running, 1),
        }

    def render(self, mode: RenderMode) -> Frame | None:
        if mode == "rgb_array":
            return self.steering.painter.frame(self.native)
        if mode is None:
            warnings.warn('for frames, pass render_mode="rgb_array"', JuncturaWarning, stacklevel=3)
            return None
        for name, it in zip(self.steering.signals, self.native.readings(), strict=True):
            print(f"{it.time:7.1f} s  {name}: phase {it.phase}, standing {it.standing}")
        return None

    def results(self, out: PathLike | None, overwrite: bool) -> "Results":
        from ._results import Results

        steering = self.steering
        steering.source.check_unchanged(steering.fingerprint)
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

    def _digest(self) -> object:
        return self.native.tally(), self.native.observations()

    def __getstate__(self) -> tuple[Steering, int, list[int], object]:
        return self.steering, *self.native.history(), self._digest()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        # The first pickles have no digest.
        self.steering, seed, actions, *digest = state
        self.native, count = self.steering.native.episode(seed), len(self.steering.signals)
        for start in range(0, len(actions), count):
            self.native.step(actions[start : start + count], self.steering.masks)
        if digest and digest != [self._digest()]:
            raise ScenarioError(
                "this episode does not repeat: its files have changed, or this version has"
            )

    def __deepcopy__(self, memo: object) -> Self:
        forked = object.__new__(type(self))
        forked.steering, forked.native = self.steering, self.native.fork()
        return forked


class Steerable:
    """The methods that `SignalEnv` and `NetworkEnv` share."""

    _steering: Steering
    _episode: Episode | None = None
    render_mode: Any = None

    def _current(self) -> Episode:
        if self._episode is None:
            raise ResetNeeded("call reset() first")
        return self._episode

    def render(self) -> Any:
        """The road now, as an array of height × width × 3 bytes; for "human", as text."""
        return self._current().render(self.render_mode)

    def fork(self) -> Self:
        """A copy that is stepped separately, and meets the same arrivals."""
        return copy.deepcopy(self)

    def results(self, out: PathLike | None = None, *, overwrite: bool = False) -> "Results":
        """The tables of the episode so far, as of any run, under the policy name `agent`."""
        return self._current().results(out, overwrite)

    def as_policy(self, agent: Any) -> AgentPolicy:
        """Makes a policy, for `junctura.run`, that acts just as the agent would here.

        The agent is a function from an observation to an action, or a Stable-Baselines3 model, or
        a dict of either by agent.
        """
        return self._steering.as_policy(agent)


def draw_seed(random: np.random.Generator) -> int:
    """The seed of an episode that was given none."""
    return int(random.integers(SEEDS))

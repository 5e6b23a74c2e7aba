"""Trains an agent on a SUMO network with one signal, and runs it unchanged in SUMO.

pip install sumo-rl eclipse-sumo libsumo
python transfer.py cologne1.net.xml cologne1.rou.xml --begin 25200

The agent is a small neural network on sumo-rl's observation. An evolution strategy trains it on
the mean delay itself, so there is no reward to design, and it needs only NumPy.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import junctura
import numpy as np
import numpy.typing as npt

Array = npt.NDArray[Any]

INTERVAL, YELLOW, MIN_GREEN = 5, 3, 5
HIDDEN, STAY = 16, 0.5
PAIRS, SPREAD, STEP = 16, 0.08, 0.03
# No simulator has another's drivers exactly, so the agent meets several kinds, in more traffic.
HEADWAYS, SCALES = (1.0, 1.15, 1.3), (1.0, 1.15)


class Agents:
    """Networks with one hidden layer, whose weights are the rows of an array."""

    def __init__(self, inputs: int, phases: int) -> None:
        self.inputs, self.phases = inputs, phases
        self.size = (inputs + phases) * HIDDEN + inputs * phases

    def busiest_first(self, serves: Array) -> Array:
        """Weights to start from, which choose the phase whose lanes are fullest."""
        stay, lanes = np.eye(self.phases + 1, self.phases), serves.T
        direct = np.concatenate([STAY * stay, lanes, np.zeros_like(lanes)]).ravel()
        return np.concatenate([np.zeros(self.size - direct.size), direct])

    def act(self, weights: Array, observations: Array) -> Array:
        ends = np.cumsum([self.inputs * HIDDEN, HIDDEN * self.phases])
        first, second, direct = np.split(weights, ends, axis=1)
        # The root lifts the few vehicles on a long lane into view.
        seen = np.sqrt(observations)[:, None]
        hidden = np.tanh(seen @ first.reshape(-1, self.inputs, HIDDEN))
        scores = hidden @ second.reshape(-1, HIDDEN, self.phases) / np.sqrt(HIDDEN)
        scores += seen @ direct.reshape(-1, self.inputs, self.phases)
        actions: Array = scores[:, 0].argmax(axis=1)
        return actions


def environment(scenario: Path, headway: float, scale: float) -> junctura.SignalVectorEnv:
    reaction_time = junctura.Simulation(scenario).decide(
        lambda view, _: view.model.classes[0].reaction_time
    )
    return junctura.SignalVectorEnv(
        scenario,
        2 * PAIRS,
        INTERVAL,
        threads=1,
        order="sumo-rl",
        yellow=YELLOW,
        all_red=0,
        min_green=MIN_GREEN,
        set={"vehicle.reaction_time": reaction_time * headway, "demand.scale": scale},
    )


def delays(env: junctura.SignalVectorEnv, agents: Agents, weights: Array, seed: int) -> Array:
    """Each agent's mean delay on the same arrivals; infinite if its episode stalled."""
    observations, _ = env.reset(seed=[seed] * env.num_envs)
    found = np.full(env.num_envs, np.nan)
    while np.isnan(found).any():
        observations, _, _, ended, info = env.step(agents.act(weights, observations))
        if (first := ended & np.isnan(found)).any():
            found[first] = np.where(info["stalled"], np.inf, info["mean_delay_all"])[first]
    return found


def train(scenario: Path, generations: int, seed: int) -> tuple[Agents, Array]:
    envs = [environment(scenario, headway, scale) for headway in HEADWAYS for scale in SCALES]
    signal = envs[0].signal
    phases, lanes = len(signal.phases), len(signal.lanes)
    agents, random = Agents(phases + 1 + 2 * lanes, phases), np.random.default_rng(seed)
    lane_of_movement = np.eye(lanes)[[lane for _, lane, _ in signal.movements]]
    weights = agents.busiest_first(signal.greens @ lane_of_movement / lane_of_movement.sum(axis=0))
    for generation in range(generations):
        noise = random.standard_normal((PAIRS, agents.size))
        noise = np.concatenate([noise, -noise])
        env, arrivals = envs[generation % len(envs)], int(random.integers(2**62))
        found = delays(env, agents, weights + SPREAD * noise, arrivals)
        # Ranks, so that one disastrous episode does not decide the step.
        ranks = found.argsort().argsort()
        merit = (ranks.mean() - ranks) / ranks.std()
        left = 1 - generation / generations
        weights += STEP * left * (merit @ noise) / np.sqrt(len(noise))
        if generation % 10 == 0:
            print(f"generation {generation}: median delay {np.median(found):.1f} s", flush=True)
    return agents, weights[None]


def delay_in_sumo(files: list[Path], begin: int, seed: int, agent: Any = None) -> float:
    """The mean time lost and waited to enter in an hour, under the agent or else the fixed plan."""
    import sumo

    os.environ.update(SUMO_HOME=sumo.SUMO_HOME, LIBSUMO_AS_TRACI="1")
    import sumo_rl

    with tempfile.TemporaryDirectory() as folder:
        trips = Path(folder, "trips.xml")
        flags = ["", ".write-unfinished", ".write-undeparted"]
        outputs = " ".join(f"--tripinfo-output{it} {'true' if it else trips}" for it in flags)
        env = sumo_rl.SumoEnvironment(
            *map(str, files),
            begin_time=begin,
            num_seconds=3600,
            delta_time=INTERVAL,
            yellow_time=YELLOW,
            min_green=MIN_GREEN,
            single_agent=True,
            fixed_ts=agent is None,
            sumo_seed=seed,
            sumo_warnings=False,
            add_system_info=False,
            add_per_agent_info=False,
            additional_sumo_cmd=f"--no-step-log {outputs}",
        )
        (observation, _), truncated = env.reset(), False
        while not truncated:
            observation, _, _, truncated, _ = env.step(agent and agent(observation))
        env.close()
        rows = [it.attrib for it in ElementTree.parse(trips).iter("tripinfo")]
    return float(np.mean([float(it["timeLoss"]) + float(it["departDelay"]) for it in rows]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs=2, type=Path, help="the network and the routes")
    parser.add_argument("--begin", type=int, default=0, help="SUMO's time at the start")
    parser.add_argument("--generations", type=int, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--replications", type=int, default=5)
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        started = time.process_time()
        imported = junctura.import_files(*arguments.files, out=folder, network=True, noise=True)
        agents, weights = train(imported.path, arguments.generations, arguments.seed)
        print(f"Trained in {time.process_time() - started:.0f} s of CPU")

    def agent(observation: Array) -> int:
        return int(agents.act(weights, observation[None])[0])

    for name, controller in ("fixed plan", None), ("agent", agent):
        seeds = range(1, arguments.replications + 1)
        found = [delay_in_sumo(arguments.files, arguments.begin, it, controller) for it in seeds]
        print(f"In SUMO, {name}: {np.mean(found):.1f} s, from {min(found):.1f} to {max(found):.1f}")


if __name__ == "__main__":
    main()

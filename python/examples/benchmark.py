"""Steps per CPU second with random actions every 5 s, on one thread, resets included.

python benchmark.py SCENARIO... [--episodes N] [--sumo-rl NET ROUTES BEGIN]
"""

import argparse
import os
import statistics
import time
from collections.abc import Iterator
from typing import Any

import junctura
import numpy as np

INTERVAL, YELLOW, HOUR = 5, 3, 3600
COPIES = 8


def random_actions(choices: dict[str, Any], seed: int) -> Iterator[dict[str, int]]:
    """They are drawn in bulk, since to draw them singly takes as long as to simulate them."""
    random, counts = np.random.default_rng(seed), [space.n for space in choices.values()]
    while True:
        for row in random.integers(counts, size=(256, len(counts))).tolist():
            yield dict(zip(choices, row, strict=True))


def steps_per_cpu_second(scenario: str, episodes: int) -> float:
    env = junctura.NetworkEnv(scenario, INTERVAL, yellow=YELLOW)
    actions, steps, started = random_actions(env.action_spaces, 1), 0, time.process_time()
    for episode in range(episodes):
        env.reset(seed=episode)
        while env.agents:
            env.step(next(actions))
            steps += 1
    return steps / (time.process_time() - started)


def of_vector(scenario: str, episodes: int) -> float:
    env = junctura.NetworkVectorEnv(scenario, COPIES, INTERVAL, threads=1, yellow=YELLOW)
    random, steps = np.random.default_rng(1), max(episodes // COPIES, 1) * HOUR // INTERVAL
    counts, started = [len(it.phases) for it in env.signals.values()], time.process_time()
    env.reset(seed=0)
    for rows in random.integers(counts, size=(steps, COPIES, len(counts))):
        env.step(dict(zip(env.agents, rows.T, strict=True)))
    return steps * COPIES / (time.process_time() - started)


def of_sumo_rl(net: str, routes: str, begin: str) -> float:
    import sumo

    os.environ.update(SUMO_HOME=sumo.SUMO_HOME, LIBSUMO_AS_TRACI="1")
    import sumo_rl

    env = sumo_rl.SumoEnvironment(
        net,
        routes,
        begin_time=int(begin),
        num_seconds=HOUR,
        delta_time=INTERVAL,
        yellow_time=YELLOW,
        sumo_seed=1,
        sumo_warnings=False,
        add_system_info=False,
        add_per_agent_info=False,
        additional_sumo_cmd="--no-step-log",
    )
    actions = random_actions({agent: env.action_spaces(agent) for agent in env.ts_ids}, 1)
    steps, started = 1, time.process_time()
    env.reset()
    while not env.step(next(actions))[2]["__all__"]:
        steps += 1
    rate = steps / (time.process_time() - started)
    env.close()
    return rate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="+")
    parser.add_argument("--episodes", type=int, default=16)
    parser.add_argument("--rounds", type=int, default=3, help="the median is printed")
    parser.add_argument("--sumo-rl", nargs=3, metavar=("NET", "ROUTES", "BEGIN"))
    arguments = parser.parse_args()
    for scenario in arguments.scenarios:
        rates: dict[str, list[float]] = {"NetworkEnv": [], "NetworkVectorEnv": []}
        for _ in range(arguments.rounds):
            rates["NetworkEnv"].append(steps_per_cpu_second(scenario, arguments.episodes))
            rates["NetworkVectorEnv"].append(of_vector(scenario, arguments.episodes))
            if arguments.sumo_rl:
                rates.setdefault("sumo-rl", []).append(of_sumo_rl(*arguments.sumo_rl))
        medians = (f"{name} {statistics.median(own):.0f}" for name, own in rates.items())
        print(f"{scenario}: {', '.join(medians)}")


if __name__ == "__main__":
    main()

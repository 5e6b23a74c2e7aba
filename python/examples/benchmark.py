"""Steps per CPU second with random actions every 5 s, on one thread, resets included.

python benchmark.py SCENARIO... [--episodes N]
"""

import argparse
import time

import junctura
import numpy as np


def steps_per_cpu_second(scenario: str, episodes: int) -> float:
    env = junctura.NetworkEnv(scenario, interval=5, yellow=3)
    random, steps, started = np.random.default_rng(1), 0, time.process_time()
    for episode in range(episodes):
        env.reset(seed=episode)
        while env.agents:
            env.step({it: int(random.integers(env.action_space(it).n)) for it in env.agents})
            steps += 1
    return steps / (time.process_time() - started)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="+")
    parser.add_argument("--episodes", type=int, default=10)
    arguments = parser.parse_args()
    for scenario in arguments.scenarios:
        print(f"{scenario}: {steps_per_cpu_second(scenario, arguments.episodes):.0f}")


if __name__ == "__main__":
    main()

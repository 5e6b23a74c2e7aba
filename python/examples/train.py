"""Trains PPO on one signal, and compares it with the scenario's own policies on unseen seeds.

pip install stable-baselines3
python train.py [SCENARIO] [--steps N] [--out DIR]
"""

import argparse
import time
from pathlib import Path
from typing import Any

import junctura
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

ENVIRONMENTS = 32
# Training begins with seeds below ENVIRONMENTS, and then draws 63-bit ones.
UNSEEN_SEED = 1000


def environment(scenario: Path) -> junctura.SignalEnv:
    # Without `max_red`, an agent may leave the last few vehicles of a run waiting for ever.
    return junctura.SignalEnv(scenario, interval=2, reward="queue", max_red=120)


def train(scenario: Path, steps: int) -> Any:
    # The network is too small to gain from more threads.
    torch.set_num_threads(1)
    first = environment(scenario)
    environments = VecNormalize(DummyVecEnv([first.fork] * ENVIRONMENTS), norm_obs=False)
    model = PPO(
        "MlpPolicy",
        environments,
        n_steps=128,
        batch_size=512,
        n_epochs=6,
        gamma=0.97,
        learning_rate=lambda left: 3e-3 * left,
        seed=0,
        device="cpu",
    )
    return model.learn(steps)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "scenario", nargs="?", type=Path, default=Path(__file__).parent / "site.toml"
    )
    parser.add_argument("--steps", type=int, default=1_000_000)
    parser.add_argument("--replications", type=int, default=10)
    parser.add_argument("--out", type=Path, help="a new folder for the results and the report")
    arguments = parser.parse_args()

    wall, cpu = time.perf_counter(), time.process_time()
    model = train(arguments.scenario, arguments.steps)
    print(
        f"Trained in {time.perf_counter() - wall:.0f} s, {time.process_time() - cpu:.0f} s of CPU"
    )

    results = junctura.run(
        arguments.scenario,
        out=arguments.out,
        set={"seed": UNSEEN_SEED, "replications": arguments.replications, "baseline": "signal"},
        policies={"ppo": environment(arguments.scenario).as_policy(model)},
    )
    print(results.summary())
    print(results.summary(baseline="actuated"))
    if arguments.out:
        print(results.report().path)


if __name__ == "__main__":
    main()

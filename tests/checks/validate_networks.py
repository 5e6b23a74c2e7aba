"""Imports and runs the public networks, and holds them to what docs/model/validation.md says.

The files are other people's, and are not shipped. public_networks.py gives the names it expects.
"""

import argparse
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import polars

import public_networks

# Trips, and their mean time in SUMO 1.28 with no noise at a 0.1 s step. The benchmark prints these.
SUMO = {"cologne8": (2046, 96.6), "grid4x4": (1473, 190.7), "ingolstadt21-routed": (4283, 241.2)}
TOLERANCE = 0.05
# The same as SUMO ships: with its drivers' noise, at a 1 s step.
NOISY_SUMO = {"cologne8": 115.9, "grid4x4": 204.1, "ingolstadt21-routed": 312.9}
NOISY_TOLERANCE = 0.10
# Without its buses and with no noise. It runs near capacity, where small differences grow.
ACOSTA_TRIPS, ACOSTA_SUMO, ACOSTA_TOLERANCE = 8622, 249.6, 0.15
LONGEST_ASSIGNED_TRIP = 270
CITYFLOW_TRIPS = {"hangzhou4x4": 2983, "jinan3x4": 6295}


@dataclass(frozen=True)
class Trips:
    count: int
    ended: int
    mean_time: float


@dataclass(frozen=True)
class Trial:
    binary: Path
    source: Path
    folder: Path
    import_options: tuple[str, ...] = ()

    def run(self, name: str, policy: str, *options: str) -> Trips:
        """Fails if either audit finds anything."""
        scenario, out = self.folder / name / "scenario.toml", self.folder / f"{name}-{policy}"
        if not scenario.exists():
            public_networks.import_network(
                self.binary, self.source, name, self.folder, *self.import_options
            )
        only = ["--policy", policy, "--set", "replications=1", "--trajectories"]
        self.call("run", scenario, "--out", out, *only, *options)
        self.call("audit", out)
        times = polars.read_parquet(out / "vehicles/*.parquet").select(
            polars.col("exit_time") - polars.col("arrival_time")
        )["exit_time"]
        return Trips(len(times), times.count(), float(times.sum()) / times.count())

    def call(self, *arguments: str | Path) -> None:
        done = subprocess.run([self.binary, *arguments], capture_output=True, text=True)
        require(done.returncode == 0, f"{arguments}: {done.stdout[-2000:]}{done.stderr[-2000:]}")


def require(holds: bool, fault: str) -> None:
    if not holds:
        sys.exit(fault)


def against_sumo(trial: Trial) -> None:
    for name, (count, sumo_time) in SUMO.items():
        trips = trial.run(name, "signal")
        difference = trips.mean_time / sumo_time - 1
        print(f"{name}: {trips.mean_time:.1f} s against SUMO's {sumo_time} ({difference:+.1%})")
        require(trips.count == trips.ended == count, f"{name}: {trips}, of {count} trips")
        require(abs(difference) <= TOLERANCE, f"{name} is too far from SUMO")


def against_noisy_sumo(quiet: Trial) -> None:
    trial = replace(quiet, folder=quiet.folder / "noisy", import_options=("--noise",))
    for name, sumo_time in NOISY_SUMO.items():
        trips = trial.run(name, "signal")
        difference = trips.mean_time / sumo_time - 1
        print(
            f"{name}, with noise: {trips.mean_time:.1f} s against {sumo_time} ({difference:+.1%})"
        )
        require(trips.count == trips.ended, f"{name} did not run to empty")
        require(abs(difference) <= NOISY_TOLERANCE, f"{name} is too far from SUMO as it ships")


def near_capacity(trial: Trial) -> None:
    trips = trial.run("acosta", "signal")
    difference = trips.mean_time / ACOSTA_SUMO - 1
    print(f"acosta: {trips.mean_time:.1f} s against SUMO's {ACOSTA_SUMO} ({difference:+.1%})")
    require(trips.count == trips.ended == ACOSTA_TRIPS, f"acosta: {trips}")
    require(abs(difference) <= ACOSTA_TOLERANCE, "acosta is too far from SUMO")


def assignment(trial: Trial) -> None:
    trips = trial.run("ingolstadt21", "signal", "--set", "demand.assign=true")
    print(f"ingolstadt21, with assigned routes: {trips.mean_time:.1f} s")
    require(trips.count == trips.ended and trips.mean_time < LONGEST_ASSIGNED_TRIP, f"{trips}")


def max_pressure(trial: Trial) -> None:
    for name, count in CITYFLOW_TRIPS.items():
        own, adaptive = (trial.run(name, policy) for policy in ("signal", "max-pressure"))
        print(f"{name}: own plan {own.mean_time:.1f} s, max-pressure {adaptive.mean_time:.1f} s")
        require(own.ended == adaptive.ended == count, f"{name} did not run to empty")
        require(adaptive.mean_time < own.mean_time, f"max-pressure lost on {name}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("source", type=Path, help="the folder that holds the networks")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(arguments.binary.resolve(), arguments.source.resolve(), Path(folder))
        against_sumo(trial)
        against_noisy_sumo(trial)
        near_capacity(trial)
        assignment(trial)
        max_pressure(trial)


if __name__ == "__main__":
    main()

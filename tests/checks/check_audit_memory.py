"""Checks that `junctura audit` takes the same memory for a run that is ten times as long.

Prints a Markdown table of the peaks, with stored trajectories and when it simulates again.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from sumo_peer import measure

LONGER = 10
# A longer run has a longer worst queue, and fills the buffers that a short one may not.
MOST_GROWTH = 1.5
HOUR = 3600


def lone(policy: str, vehicles: int) -> str:
    return (
        f"policy.kind = '{policy}'\ndemand = {{ rate = 300, duration = {vehicles * HOUR / 1200} }}"
    )


def starved(vehicles: int) -> str:
    duration = vehicles * HOUR / 3600
    return f"""demand = {{ rate = [1800, 1, 1800, 0], duration = {duration} }}
        engine.stall_after = {2 * duration}
        intersection.conflicts = 'geometry'
        [policy]
        kind = 'priority'
        major = ['north', 'south']
        movement = [{{ name = 'east-through', critical_gap = 20 }}]"""


def grid(vehicles: int) -> str:
    return f"""network = {{ kind = 'grid', rows = 2, columns = 2 }}
        policy.kind = 'actuated'
        demand = {{ rate = 150, duration = {vehicles * HOUR / 1200} }}"""


SCENARIOS: dict[str, Callable[[int], str]] = {
    "a signal": lambda vehicles: lone("signal", vehicles),
    "`hd`": lambda vehicles: lone("hd", vehicles),
    "a starved branch": starved,
    "a grid of 2 × 2": grid,
}


def peak(binary: Path, scenario: str, flags: list[str]) -> float:
    """Of the audit, in MiB. A finding ends the check."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "s.toml").write_text(scenario)
        measure([binary, "run", "s.toml", "--out", "r", *flags], folder)
        return measure([binary, "audit", "r"], folder).peak_mib


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--vehicles", type=int, default=50_000, help="in the shorter run")
    arguments = parser.parse_args()
    sizes = [arguments.vehicles, LONGER * arguments.vehicles]
    print(f"| run | trajectories | {sizes[0]:,} vehicles, MiB | {sizes[1]:,} |\n|---|---|---|---|")
    failures = 0
    for title, scenario in SCENARIOS.items():
        for motion, flags in [("stored", ["--trajectories"]), ("simulated", [])]:
            short, long = (peak(arguments.binary.resolve(), scenario(it), flags) for it in sizes)
            print(f"| {title} | {motion} | {short:.0f} | {long:.0f} |", flush=True)
            failures += long > MOST_GROWTH * short
    if failures:
        sys.exit(f"in {failures} of them, the audit's memory grows with the run")


if __name__ == "__main__":
    main()

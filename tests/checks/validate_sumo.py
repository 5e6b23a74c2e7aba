"""Gives SUMO and junctura the same signal, drivers and arrivals, and compares their mean delay.

Prints Markdown tables, and exits with 1 if a matched case differs by more than the 2.1% that the
README states.
"""

import argparse
import csv
import io
import random
import statistics
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path

import sumo_peer

TOLERANCE = 0.021
STEP = 0.1
SIGNAL = sumo_peer.Signal(green=20, yellow=3, all_red=2)
# The multiple of the safe distance that junctura's followers keep.
RATIO = 1.2

Arrivals = list[tuple[float, str]]


@dataclass(frozen=True)
class Driver:
    length: float
    min_gap: float
    reaction_time: float
    acceleration: float
    braking: float

    @property
    def tau(self) -> float:
        """SUMO allows no headway shorter than its step."""
        return max(RATIO * self.reaction_time, STEP)


HUMAN = Driver(length=4.5, min_gap=2, reaction_time=1.7, acceleration=2, braking=4.5)
PAPER = Driver(length=4, min_gap=0, reaction_time=0, acceleration=3, braking=4)


def draw_arrivals(rate: float, hours: float) -> Arrivals:
    """Poisson arrivals, rounded to SUMO's step."""
    draw = random.Random(rate)
    arrivals = []
    for branch in sumo_peer.BRANCHES:
        time = 0.0
        while (time := time + draw.expovariate(rate / 3600)) < hours * 3600:
            arrivals.append((round(time, 1), branch))
    return sorted(arrivals)


def sumo_exits(driver: Driver, arrivals: Arrivals, tau: float, *, ballistic: bool) -> list[float]:
    # Keeping RATIO times the safe distance is SUMO's Krauss model with these parameters.
    krauss = {
        "length": driver.length,
        "minGap": RATIO * (driver.length + driver.min_gap) - driver.length,
        "tau": tau,
        "accel": driver.acceleration,
        "decel": driver.braking / RATIO,
    }
    vehicles = [
        f'<vehicle id="{number}" type="car" route="{branch}" depart="{time}" '
        f'departPos="0" departSpeed="max" arrivalPos="{driver.length}"/>'
        for number, (time, branch) in enumerate(arrivals)
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sumo_peer.build_network(folder, SIGNAL)
        sumo_peer.write_routes(folder, krauss, vehicles)
        sumo_peer.run(folder, STEP, ["--step-method.ballistic"] if ballistic else [])
        return [
            float(trip.attrib["arrival"])
            for trip in ET.parse(folder / "tripinfo.xml").iter("tripinfo")
        ]


def junctura_exits(binary: Path, driver: Driver, arrivals: Arrivals) -> list[float]:
    vehicle = ", ".join(f"{key} = {value}" for key, value in vars(driver).items())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in.csv").write_text(
            "time,branch\n" + "".join(f"{time},{branch}\n" for time, branch in arrivals)
        )
        (folder / "s.toml").write_text(
            f"model.coupling_ratio = {RATIO}\nvehicle = {{ {vehicle} }}\n"
            "demand = { kind = 'file', path = 'in.csv' }\n"
            f"[[policy]]\nkind = 'signal'\ngreen = {SIGNAL.green}\n"
            f"yellow = {SIGNAL.yellow}\nall_red = {SIGNAL.all_red}"
        )
        sumo_peer.measure([binary, "run", "s.toml", "--out", "out"], folder)
        table = subprocess.check_output([binary, "export", "out"], cwd=folder, text=True)
    return [float(row["exit_time"]) for row in csv.DictReader(io.StringIO(table))]


def mean_delay(driver: Driver, arrivals: Arrivals, exits: list[float]) -> float:
    if len(exits) != len(arrivals):
        sys.exit(f"only {len(exits)} of {len(arrivals)} vehicles finished")
    lone_trip = (
        sumo_peer.APPROACH + 2 * sumo_peer.HALF_BOX + driver.length
    ) / sumo_peer.SPEED_LIMIT
    return statistics.mean(exits) - statistics.mean(time for time, _ in arrivals) - lone_trip


def matching_tau(binary: Path, driver: Driver) -> float:
    """The `tau` at which ballistic SUMO discharges a standing queue as fast as junctura does."""
    queue = [(SIGNAL.green + 3 * place, "north") for place in range(10)]
    ours = max(junctura_exits(binary, driver, queue))
    low, high = STEP, driver.tau
    while high - low > 0.005:
        middle = (low + high) / 2
        low, high = (
            (middle, high)
            if max(sumo_exits(driver, queue, middle, ballistic=True)) < ours
            else (low, middle)
        )
    return round(low, 2)


def compare(
    binary: Path, driver: Driver, rates: list[int], hours: float, peers: list[tuple[float, bool]]
) -> list[float]:
    """Prints a table against SUMO with each `(tau, ballistic)`, and returns each worst gap."""
    names = [
        f"{'ballistic' if ballistic else 'Euler'}, `tau` {tau:.2f} s" for tau, ballistic in peers
    ]
    print(f"| veh/h a branch | junctura | {' | '.join(names)} |\n{'|---' * (len(peers) + 2)}|")
    differences = []
    for rate in rates:
        arrivals = draw_arrivals(rate, hours)
        ours = mean_delay(driver, arrivals, junctura_exits(binary, driver, arrivals))
        theirs = [
            mean_delay(driver, arrivals, sumo_exits(driver, arrivals, tau, ballistic=way))
            for tau, way in peers
        ]
        differences.append([ours / delay - 1 for delay in theirs])
        cells = [
            f"{delay:.1f} ({difference:+.1%})"
            for delay, difference in zip(theirs, differences[-1], strict=True)
        ]
        print(f"| {rate} | {ours:.1f} | {' | '.join(cells)} |", flush=True)
    print()
    return [max(map(abs, column)) for column in zip(*differences, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", nargs="?", type=Path, default=Path("target/release/junctura"))
    binary = parser.parse_args().binary.resolve()
    automated = compare(binary, PAPER, [100, 300, 600, 900], 1, [(PAPER.tau, True)])
    # The last column is there to show the gap that docs/model/validation.md explains.
    peers = [(matching_tau(binary, HUMAN), True), (HUMAN.tau, False), (HUMAN.tau, True)]
    *human, _ = compare(binary, HUMAN, [100, 150, 200, 250, 300], 2, peers)
    if max(automated + human) > TOLERANCE:
        sys.exit(f"mean delay differs by {max(automated + human):.2%}")


if __name__ == "__main__":
    main()

"""Gives SUMO and junctura the same signal, drivers and arrivals, and compares their mean delay.

Exits with 1 if they differ by more than 10% at any rate. Prints a Markdown table.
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
from pathlib import Path

import sumo_peer

HOURS = 4
RATES = (100, 150, 200, 250, 300)
TOLERANCE = 0.10
SIGNAL = sumo_peer.Signal(green=20, yellow=3, all_red=2)
# The `human` preset, and the multiple of the safe distance that junctura's followers keep.
LENGTH, MIN_GAP, REACTION_TIME, ACCELERATION, BRAKING = 4.5, 2.0, 1.7, 2.0, 4.5
RATIO = 1.2
LONE_TRIP = (sumo_peer.APPROACH + 2 * sumo_peer.HALF_BOX + LENGTH) / sumo_peer.SPEED_LIMIT

Arrivals = list[tuple[float, str]]


def draw_arrivals(rate: float) -> Arrivals:
    """Poisson arrivals, rounded to SUMO's step."""
    draw = random.Random(rate)
    arrivals = []
    for branch in sumo_peer.BRANCHES:
        time = 0.0
        while (time := time + draw.expovariate(rate / 3600)) < HOURS * 3600:
            arrivals.append((round(time, 1), branch))
    return sorted(arrivals)


def sumo_delays(folder: Path, arrivals: Arrivals) -> list[float]:
    # Keeping RATIO times the safe distance is SUMO's Krauss model with these parameters.
    krauss = {
        "length": LENGTH,
        "minGap": RATIO * (LENGTH + MIN_GAP) - LENGTH,
        "tau": RATIO * REACTION_TIME,
        "accel": ACCELERATION,
        "decel": BRAKING / RATIO,
    }
    vehicles = [
        f'<vehicle id="{number}" type="car" route="{branch}" depart="{time}" '
        f'departPos="0" departSpeed="max" arrivalPos="{LENGTH}"/>'
        for number, (time, branch) in enumerate(arrivals)
    ]
    sumo_peer.build_network(folder, SIGNAL)
    sumo_peer.write_routes(folder, krauss, vehicles)
    sumo_peer.run(folder, 0.1, ["--step-method.ballistic"])
    trips = ET.parse(folder / "tripinfo.xml").iter("tripinfo")
    return [float(trip.attrib["arrival"]) - arrivals[int(trip.attrib["id"])][0] - LONE_TRIP for trip in trips]


def junctura_delays(binary: Path, folder: Path, arrivals: Arrivals) -> list[float]:
    (folder / "vehicles.csv").write_text("time,branch\n" + "".join(f"{time},{branch}\n" for time, branch in arrivals))
    (folder / "s.toml").write_text(
        f"model.coupling_ratio = {RATIO}\n"
        f"vehicle = {{ preset = 'human', length = {LENGTH}, min_gap = {MIN_GAP}, reaction_time = {REACTION_TIME}, "
        f"acceleration = {ACCELERATION}, braking = {BRAKING} }}\n"
        "demand = { kind = 'file', path = 'vehicles.csv' }\n"
        f"policy = {{ kind = 'signal', green = {SIGNAL.green}, yellow = {SIGNAL.yellow}, all_red = {SIGNAL.all_red} }}\n"
    )
    sumo_peer.measure([binary, "run", "s.toml", "--out", "out", "--overwrite"], folder)
    table = subprocess.check_output([binary, "export", "out"], cwd=folder, text=True)
    return [float(row["delay"]) for row in csv.DictReader(io.StringIO(table))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", nargs="?", type=Path, default=Path("target/release/junctura"))
    binary = parser.parse_args().binary.resolve()
    print("| veh/h a branch | vehicles | SUMO, s | junctura, s | difference |\n|---|---|---|---|---|")
    worst = 0.0
    for rate in RATES:
        arrivals = draw_arrivals(rate)
        with tempfile.TemporaryDirectory() as folder:
            theirs, ours = sumo_delays(Path(folder), arrivals), junctura_delays(binary, Path(folder), arrivals)
        if not len(theirs) == len(ours) == len(arrivals):
            sys.exit(f"of {len(arrivals)} vehicles, SUMO finished {len(theirs)} and junctura {len(ours)}")
        difference = statistics.mean(ours) / statistics.mean(theirs) - 1
        print(f"| {rate} | {len(ours)} | {statistics.mean(theirs):.1f} | {statistics.mean(ours):.1f} | {difference:+.1%} |")
        worst = max(worst, abs(difference))
    if worst > TOLERANCE:
        sys.exit(f"mean delay differs by {worst:.1%}")


if __name__ == "__main__":
    main()

"""Gives SUMO and junctura the same signal, drivers and arrivals, and compares stops and waiting.

Prints a Markdown table, and exits with 1 if a mean for automated vehicles differs by more than
TOLERANCE. The rows for human drivers are there to show the gap that docs/model/analysis.md
describes.
"""

import argparse
import statistics
import sys
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path

import polars

import sumo_peer
import validate_sumo
from validate_sumo import HUMAN, PAPER, RATIO, SIGNAL, STEP, Arrivals, Driver

TOLERANCE = 0.03

# The mean number of stops, and the mean waiting time.
Measures = tuple[float, float]


def sumo_measures(driver: Driver, arrivals: Arrivals, tau: float) -> Measures:
    krauss = {
        "length": driver.length,
        "minGap": RATIO * (driver.length + driver.min_gap) - driver.length,
        "tau": tau,
        "accel": driver.acceleration,
        "decel": driver.braking / RATIO,
    }
    ends = f'departPos="0" departSpeed="max" arrivalPos="{driver.length}"'
    vehicles = [
        f'<vehicle id="{number}" type="car" route="{branch}" depart="{time}" {ends}/>'
        for number, (time, branch) in enumerate(arrivals)
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sumo_peer.build_network(folder, SIGNAL)
        sumo_peer.write_routes(folder, krauss, vehicles)
        sumo_peer.run(folder, STEP, ["--step-method.ballistic"])
        trips = [trip.attrib for trip in ET.parse(folder / "tripinfo.xml").iter("tripinfo")]
    return (
        statistics.mean(float(trip["waitingCount"]) for trip in trips),
        statistics.mean(float(trip["waitingTime"]) for trip in trips),
    )


def junctura_measures(binary: Path, driver: Driver, arrivals: Arrivals) -> Measures:
    vehicle = ", ".join(f"{key} = {value}" for key, value in vars(driver).items())
    signal = ", ".join(f"{key} = {value}" for key, value in vars(SIGNAL).items())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        polars.DataFrame(arrivals, ["time", "branch"], orient="row").write_csv(folder / "in.csv")
        (folder / "s.toml").write_text(
            f"model.coupling_ratio = {RATIO}\nvehicle = {{ {vehicle} }}\n"
            f"demand = {{ kind = 'file', path = 'in.csv' }}\n"
            f"policy = {{ kind = 'signal', {signal} }}"
        )
        sumo_peer.measure([binary, "run", "s.toml", "--out", "out"], folder)
        rows = polars.read_parquet(folder / "out" / "vehicles" / "*.parquet")
    return statistics.mean(rows["stops"]), statistics.mean(rows["waiting_time"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", nargs="?", type=Path, default=Path("target/release/junctura"))
    binary = parser.parse_args().binary.resolve()
    cases = [
        ("automated", PAPER, PAPER.tau, [100, 600]),
        ("human", HUMAN, validate_sumo.matching_tau(binary, HUMAN), [100, 200]),
    ]
    print("| drivers | veh/h a branch | stops | SUMO | waiting, s | SUMO |\n" + "|---" * 6 + "|")
    worst = 0.0
    for name, driver, tau, rates in cases:
        for rate in rates:
            arrivals = validate_sumo.draw_arrivals(rate, 1)
            ours = junctura_measures(binary, driver, arrivals)
            pairs = list(zip(ours, sumo_measures(driver, arrivals, tau), strict=True))
            cells = [f"{own:.2f} | {peer:.2f} ({own / peer - 1:+.1%})" for own, peer in pairs]
            print(f"| {name} | {rate} | {' | '.join(cells)} |", flush=True)
            if driver == PAPER:
                worst = max(worst, *(abs(own / peer - 1) for own, peer in pairs))
    if worst > TOLERANCE:
        sys.exit(f"stops or waiting differ by {worst:.1%}")


if __name__ == "__main__":
    main()

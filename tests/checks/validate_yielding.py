"""Gives SUMO and junctura the same drivers and arrivals, and compares the delay of giving way.

SUMO has no critical gap, so its drivers' gaps are first measured, and junctura is given those.
Prints a Markdown table, and exits with 1 if a case differs by more than docs/model/yielding.md
states.
"""

import argparse
import bisect
import csv
import io
import itertools
import random
import statistics
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import sumo_peer
from validate_sumo import HUMAN, RATIO, STEP

TOLERANCE = 0.15
HOURS = 6
MAJOR = "west"
MAJOR_RATES = [200, 400, 600]
MINOR_RATE = 120
TURN_SPEED = 6
GREEN, YELLOW, RED = 40, 4, 26
# Gaps that let more vehicles go than this are too rare to average.
MOST_IN_A_GAP = 4

Arrivals = list[tuple[float, str]]
Trips = list[tuple[str, float, float]]


@dataclass(frozen=True)
class Case:
    """A movement that gives way to through traffic from the west."""

    name: str
    junction: str
    branch: str
    turn: str
    # How near the line a driver must be to see whether to go.
    sight: float = sumo_peer.APPROACH


CASES = [
    Case("stop", "priority_stop", "south", "through"),
    Case("permitted left", "traffic_light", "east", "left"),
    Case("give way, seeing 4.5 m out", "priority", "south", "through", sight=4.5),
    Case("give way, open view", "priority", "south", "through"),
]
# The rows that miss the tolerance, by case and major flow, with the difference that
# docs/model/yielding.md states. They may come nearer to SUMO, and go no further from it.
MISSES = {("permitted left", 600): -0.21, ("give way, open view", 200): 0.34}
DRIFT = 0.03


@dataclass(frozen=True)
class Gaps:
    critical: float
    follow_up: float


def draw_arrivals(rates: dict[str, float], hours: float) -> Arrivals:
    """Poisson arrivals, rounded to SUMO's step."""
    arrivals = []
    for branch, rate in rates.items():
        draw, time = random.Random(f"{branch} {rate}"), 0.0
        while (time := time + draw.expovariate(rate / 3600)) < hours * 3600:
            arrivals.append((round(time, 1), branch))
    return sorted(arrivals)


def exits_of(case: Case) -> dict[str, str]:
    return {MAJOR: "east", case.branch: "south" if case.turn == "left" else "north"}


def build_network(folder: Path, case: Case, green: float) -> None:
    box, reach = sumo_peer.HALF_BOX, sumo_peer.APPROACH + sumo_peer.HALF_BOX
    corners = f"-{box},-{box} {box},-{box} {box},{box} -{box},{box}"
    nodes = [f'<node id="centre" x="0" y="0" type="{case.junction}" shape="{corners}"/>']
    edges = []
    for name, (x, y) in sumo_peer.BRANCHES.items():
        road = f'speed="{sumo_peer.SPEED_LIMIT}" priority="{2 if x else 1}"'
        nodes.append(f'<node id="{name}" x="{x * reach}" y="{y * reach}"/>')
        edges.append(f'<edge id="{name}_out" from="centre" to="{name}" {road}/>')
        if name in exits_of(case):
            edges.append(f'<edge id="{name}_in" from="{name}" to="centre" {road}/>')
    links = [
        f'<connection from="{start}_in" to="{end}_out" fromLane="0" toLane="0"'
        for start, end in exits_of(case).items()
    ]
    speed = TURN_SPEED if case.turn == "left" else sumo_peer.SPEED_LIMIT
    connections = [f"{links[0]}/>", f'{links[1]} speed="{speed}" visibility="{case.sight}"/>']
    program = []
    if case.junction == "traffic_light":
        stages = [(green, "Gg"), (YELLOW, "yy"), (RED, "rr")]
        program = [
            '<tlLogic id="centre" type="static" programID="0" offset="0">',
            *(f'<phase duration="{time}" state="{state}"/>' for time, state in stages),
            "</tlLogic>",
            *(f'{link} tl="centre" linkIndex="{index}"/>' for index, link in enumerate(links)),
        ]
    sumo_peer.write_xml(folder / "nod.xml", "nodes", nodes)
    sumo_peer.write_xml(folder / "edg.xml", "edges", edges)
    sumo_peer.write_xml(folder / "con.xml", "connections", connections)
    sumo_peer.write_xml(folder / "tll.xml", "tlLogics", program)
    files = ["-n", "nod.xml", "-e", "edg.xml", "-x", "con.xml", "-i", "tll.xml", "-o", "net.xml"]
    netconvert = sumo_peer.home() / "bin" / "netconvert"
    sumo_peer.measure([netconvert, *files, "--no-turnarounds", *sumo_peer.OFFLINE], folder)


def sumo_trips(case: Case, arrivals: Arrivals, green: float = GREEN, end: float = -1) -> Trips:
    """Each finished vehicle's branch, arrival and exit."""
    driver = (
        f'length="{HUMAN.length}" minGap="{RATIO * (HUMAN.length + HUMAN.min_gap) - HUMAN.length}" '
        f'tau="{HUMAN.tau}" accel="{HUMAN.acceleration}" decel="{HUMAN.braking / RATIO}"'
    )
    demand = [f'<vType id="car" {driver} sigma="0" speedDev="0"/>']
    demand += [f'<route id="{a}" edges="{a}_in {b}_out"/>' for a, b in exits_of(case).items()]
    demand += [
        f'<vehicle id="{number}" type="car" route="{branch}" depart="{time}" '
        f'departPos="0" departSpeed="max" arrivalPos="{HUMAN.length}"/>'
        for number, (time, branch) in enumerate(arrivals)
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        build_network(folder, case, green)
        sumo_peer.write_xml(folder / "rou.xml", "routes", demand)
        sumo_peer.run(folder, STEP, ["--end", str(end)])
        trips = [trip.attrib for trip in ET.parse(folder / "tripinfo.xml").iter("tripinfo")]
    starts = [arrivals[int(trip["id"])] for trip in trips]
    return [
        (branch, time, float(trip["arrival"]))
        for (time, branch), trip in zip(starts, trips, strict=True)
    ]


def junctura_policy(case: Case, gaps: Gaps | None) -> str:
    if case.junction == "traffic_light":
        policy = (
            "kind = 'signal'\nphases = [['east', 'west'], []]\npermitted = 'east-left'\n"
            f"closed = ['north', 'south']\ngreen = [{GREEN}, {RED}]\nyellow = [{YELLOW}, 0]"
        )
    else:
        sign = "stop" if case.junction == "priority_stop" else "yield"
        policy = f"kind = 'priority'\nmajor = ['east', 'west']\nminor = '{sign}'"
    terms = f"name = '{case.branch}', sight = {case.sight}"
    if gaps:
        terms += f", critical_gap = {gaps.critical}, follow_up = {gaps.follow_up}"
    return f"{policy}\nmovement = [{{ {terms} }}]"


def junctura_trips(binary: Path, case: Case, arrivals: Arrivals, gaps: Gaps | None) -> Trips:
    vehicle = ", ".join(f"{key} = {value}" for key, value in vars(HUMAN).items())
    turns = {MAJOR: "through", case.branch: case.turn}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows = "".join(f"{time},{branch},{turns[branch]}\n" for time, branch in arrivals)
        (folder / "in.csv").write_text(f"time,branch,turn\n{rows}")
        (folder / "s.toml").write_text(
            f"model.coupling_ratio = {RATIO}\nvehicle = {{ {vehicle} }}\n"
            f"branch.east = {{ lanes = ['L'], left.speed_limit = {TURN_SPEED} }}\n"
            "demand = { kind = 'file', path = 'in.csv' }\n"
            f"[[policy]]\n{junctura_policy(case, gaps)}"
        )
        sumo_peer.measure([binary, "run", "s.toml", "--out", "out"], folder)
        table = subprocess.check_output([binary, "export", "out"], cwd=folder, text=True)
    exits = {
        int(row["vehicle"]): float(row["exit_time"]) for row in csv.DictReader(io.StringIO(table))
    }
    return [(branch, time, exits[number]) for number, (time, branch) in enumerate(arrivals)]


def sumo_gaps(case: Case) -> Gaps:
    """Siegloch's method: with an endless queue, regress a gap's length on how many go in it."""
    hours = 2
    arrivals = draw_arrivals({MAJOR: 400, case.branch: 1000}, hours)
    trips = sumo_trips(case, arrivals, green=hours * 3600, end=hours * 3600)
    majors = sorted(end for branch, _, end in trips if branch == MAJOR)
    minors = sorted(end for branch, _, end in trips if branch != MAJOR)
    lengths = defaultdict(list)
    for start, end in itertools.pairwise(majors):
        lengths[bisect.bisect(minors, end) - bisect.bisect(minors, start)].append(end - start)
    counts = range(1, MOST_IN_A_GAP + 1)
    line = statistics.linear_regression(counts, [statistics.mean(lengths[n]) for n in counts])
    return Gaps(critical=round(line.intercept + line.slope / 2, 1), follow_up=round(line.slope, 1))


def mean_trip(case: Case, arrivals: Arrivals, trips: Trips) -> float:
    if len(trips) != len(arrivals):
        sys.exit(f"only {len(trips)} of {len(arrivals)} vehicles finished")
    return statistics.mean(end - start for branch, start, end in trips if branch == case.branch)


def compare(binary: Path, case: Case) -> list[float]:
    """Prints a row for each major flow, and returns the differences with SUMO's gaps."""
    gaps = sumo_gaps(case)

    def mean_trips(arrivals: Arrivals) -> list[float]:
        runs = [
            sumo_trips(case, arrivals),
            junctura_trips(binary, case, arrivals, gaps),
            junctura_trips(binary, case, arrivals, None),
        ]
        return [mean_trip(case, arrivals, trips) for trips in runs]

    alone = mean_trips([(0.0, case.branch)])
    differences = []
    for rate in MAJOR_RATES:
        trips = mean_trips(draw_arrivals({MAJOR: rate, case.branch: MINOR_RATE}, HOURS))
        theirs, matched, usual = (trip - lone for trip, lone in zip(trips, alone, strict=True))
        differences.append(matched / theirs - 1)
        print(
            f"| {case.name} | {gaps.critical}, {gaps.follow_up} | {rate} | {theirs:.1f} "
            f"| {matched:.1f} ({differences[-1]:+.0%}) | {usual:.1f} |",
            flush=True,
        )
    return differences


def is_as_stated(case: Case, rate: int, difference: float) -> bool:
    miss = MISSES.get((case.name, rate), 0.0)
    return min(-TOLERANCE, miss - DRIFT) <= difference <= max(TOLERANCE, miss + DRIFT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", nargs="?", type=Path, default=Path("target/release/junctura"))
    binary = parser.parse_args().binary.resolve()
    print("| case | SUMO's gaps, s | major veh/h | SUMO | junctura, those gaps | the Manual's |")
    print("|---" * 6 + "|")
    faults = [
        f"{case.name}, against {rate} veh/h: mean delay differs by {difference:+.1%}"
        for case in CASES
        for rate, difference in zip(MAJOR_RATES, compare(binary, case), strict=True)
        if not is_as_stated(case, rate, difference)
    ]
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()

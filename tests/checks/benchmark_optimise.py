"""Measures `junctura optimise` on public sites, with the plans that it exports run in SUMO.

It prints a Markdown table, and fails if a gain misses its target or a UTDF copy does not import
again to the plan that was found. Times are only reported.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

import polars

import public_networks
import sumo_peer

# The most delay that the new plans may have, as a share of the old ones'.
MOST_SHARE = 0.75
SUMO_SEEDS = range(1, 6)


def optimise(binary: Path, scenario: Path, options: list[str]) -> tuple[Path, float]:
    """Returns the folder that it wrote, and the time that it took."""
    out, start = scenario.parent / "optimised", time.monotonic()
    command: list[str | Path] = [binary, "optimise", scenario, "--policy", "signal", "--out", out]
    subprocess.run([*command, "--jobs", "2", *options], check=True, capture_output=True)
    return out, time.monotonic() - start


def own_delays(out: Path) -> list[float]:
    runs = polars.read_parquet(out / "results/runs/*.parquet")
    names = ["signal", "optimised"]
    return [statistics.fmean(runs.filter(policy=name)["mean_delay_all"]) for name in names]


def sumo_delay(config: Path, plans: list[str | Path], folder: Path) -> float:
    """The time lost, with the wait to enter, in SUMO as it ships and until the road is empty."""
    delays = []
    for seed in SUMO_SEEDS:
        command: list[str | Path] = [sumo_peer.home() / "bin/sumo", "-c", config, *plans]
        options = ["--seed", str(seed), "--end", "-1", "--tripinfo-output", "trips.xml"]
        sumo_peer.measure([*command, *options, *public_networks.QUIET], folder)
        trips = [trip.attrib for trip in ET.parse(folder / "trips.xml").iter("tripinfo")]
        delays += [float(trip["timeLoss"]) + float(trip["departDelay"]) for trip in trips]
    return statistics.fmean(delays)


def row(name: str, own: list[float], sumo: list[float] | None, seconds: float) -> list[str]:
    """Prints a site's figures, and returns its faults."""
    cells = [f"{it[0]:.1f} to {it[1]:.1f} s" if it else "" for it in (own, sumo)]
    before, after = sumo or own
    print(f"| {name} | {cells[0]} | {cells[1]} | {after / before:.2f} | {seconds:.0f} s |")
    return [f"{name} gains too little"] if after > MOST_SHARE * before else []


def city(binary: Path, networks: Path, name: str, folder: Path, options: list[str]) -> list[str]:
    scenario = public_networks.import_network(binary, networks, name, folder, "--noise")
    out, seconds = optimise(binary, scenario, options)
    config = networks / public_networks.FILES[name][0]
    new: list[str | Path] = ["-a", out / "plans.add.xml"]
    return row(name, own_delays(out), [sumo_delay(config, it, out) for it in ([], new)], seconds)


def import_file(binary: Path, source: Path, out: Path, *options: str) -> Path:
    command: list[str | Path] = [binary, "import", source, "--out", out]
    subprocess.run([*command, *options], check=True, capture_output=True)
    return out / "scenario.toml"


def plan(scenario: Path, name: str) -> dict[str, Any]:
    """Each junction's options, with the phases in the order of their numbers."""
    policies = tomllib.loads(scenario.read_text(encoding="utf-8"))["policy"]
    junctions: dict[str, Any] = next(it for it in policies if it["name"] == name)["junction"]
    for options in junctions.values():
        options["phase"].sort(key=lambda phase: phase["number"])
    return junctions


def sites(binary: Path, samples: Path, folder: Path, options: list[str]) -> list[str]:
    counts, utdf = samples / "udot_7204_turnmovements.csv", samples / "bullhead_sr95_UTDF.csv"
    faults = []
    for drivers in ("automated", "human"):
        utah = import_file(binary, counts, folder / drivers, "--peak-hour", "--drivers", drivers)
        out, seconds = optimise(binary, utah, options)
        faults += row(f"Utah, {drivers}", own_delays(out), None, seconds)
    # Its first junction has far more traffic than it can serve, so no gain is asked for.
    corridor = import_file(binary, utdf, folder / "bullhead", "--network")
    out, seconds = optimise(binary, corridor, options)
    row("Bullhead", own_delays(out), None, seconds)
    again = import_file(binary, out / "UTDF.csv", folder / "again", "--network")
    if plan(again, "signal") != plan(out / "scenario.toml", "optimised"):
        faults.append("Bullhead's copy imports to another plan")
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("networks", type=Path, help="the folder of public networks")
    parser.add_argument("--samples", type=Path, help="the folder of public demand samples")
    parser.add_argument("--cities", nargs="*", default=["cologne8", "grid4x4"])
    parser.add_argument("--runs", help="by default, the command's own budget")
    arguments = parser.parse_args()
    binary, networks = arguments.binary.resolve(), arguments.networks.resolve()
    options, faults = ["--runs", arguments.runs] if arguments.runs else [], []
    print("| site | delay here | delay in SUMO | new over old | time |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.cities:
            faults += city(binary, networks, name, Path(scratch), options)
        if arguments.samples:
            faults += sites(binary, arguments.samples.resolve(), Path(scratch), options)
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()

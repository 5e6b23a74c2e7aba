"""Holds buses, people on foot and OpenStreetMap files to what their guides say, on public networks.

The files are other people's, and are not shipped. public_networks.py gives the names it expects.
"""

import argparse
import os
import tempfile
from pathlib import Path

import polars

import sumo_peer
from validate_networks import Trial, require

# Their mean time in SUMO 1.28 as the configuration sets it, with the wait to enter.
BUSES, BUS_TRIP, BUS_TOLERANCE = 157, 275.5, 0.15
CROSSINGS_MADE = 30_619
MAP_TRIPS = 600
MAPS = {
    "fremantle_placement": "left",
    "northgate_dual_carriageway": "right",
    "perth_peanut_roundabout": "left",
}


def table(folder: Path, name: str) -> polars.DataFrame:
    return polars.read_parquet(folder / name / "*.parquet")


def buses(trial: Trial) -> None:
    trial.run("acosta-buses", "signal")
    trips = table(trial.folder / "acosta-buses-signal", "vehicles").filter(polars.col("dwell") > 0)
    mean_time = float((trips["exit_time"] - trips["arrival_time"]).sum()) / len(trips)
    difference = mean_time / BUS_TRIP - 1
    print(f"acosta's buses: {mean_time:.1f} s against SUMO's {BUS_TRIP} ({difference:+.1%})")
    require(trips["exit_time"].count() == BUSES, "some of acosta's buses did not end their trips")
    require(abs(difference) <= BUS_TOLERANCE, "acosta's buses are too far from SUMO's")


def people(trial: Trial) -> None:
    trips = trial.run("acosta-people", "signal")
    crossed = table(trial.folder / "acosta-people-signal", "pedestrians")["end_time"].count()
    print(f"acosta with people: {crossed} crossings on foot, and {trips}")
    require(crossed == CROSSINGS_MADE and trips.ended == trips.count, "it did not run to empty")


def maps(trial: Trial) -> None:
    os.environ["SUMO_HOME"] = str(sumo_peer.home())
    for name, side in MAPS.items():
        site, file = trial.folder / name, trial.source / "osm" / f"{name}.osm"
        trial.call("import", file, "--network", "--trips", str(MAP_TRIPS), "--out", site)
        trial.call("run", site / "scenario.toml", "--out", site / "results")
        trial.call("report", site / "results", "--out", site / "report.html")
        runs, roads = table(site / "results", "runs"), (site / "network.toml").read_text()
        require(bool((runs["exited"] == MAP_TRIPS).all()), f"{name} did not run to empty")
        require(('traffic = "left"' in roads) == (side == "left"), f"{name} must keep {side}")
        require("street = " in roads, f"{name} has lost its street names")
        said = "made-up demand and signal timings" in (site / "report.html").read_text()
        require(said, f"the report of {name} does not say what is made up")
        print(f"{name}: keeps {side}, and all {MAP_TRIPS} trips end under {len(runs)} policies")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("source", type=Path, help="the folder that holds the networks")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(arguments.binary.resolve(), arguments.source.resolve(), Path(folder))
        buses(trial)
        people(trial)
        maps(trial)


if __name__ == "__main__":
    main()

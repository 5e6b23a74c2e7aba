"""Times junctura against SUMO on the public networks, and checks how it scales with a grid's size.

Times are the CPU time of whole processes, which read the network and write a row for each trip.
Prints Markdown tables.
"""

import argparse
import csv
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

import public_networks
import sumo_peer
from benchmark import table
from sumo_peer import Usage

NETWORKS = ["cologne8", "grid4x4", "ingolstadt21-routed"]
GRID = """network = {{ kind = 'grid', rows = {size}, columns = {size}, spacing = 400 }}
intersection.conflicts = 'geometry'
demand = {{ rate = 300, duration = {duration}, turns = {{ left = 1, through = 8, right = 1 }} }}
policy.kind = 'max-pressure'
"""
HUMAN_GRID = """network = { kind = 'grid', rows = 8, columns = 8, spacing = 400 }
vehicle.preset = 'human'
intersection.conflicts = 'geometry'
demand.rate = 300
policy = { kind = 'signal', green = 27, yellow = 3 }
"""
# Hours of demand that give each size of grid about the same number of crossings.
GRID_HOURS = {4: 48, 32: 1}
# Enough replications of the small network that starting and reading it do not count.
REPLICATIONS = {"cologne8": 40, "tempe": 1}


def run(binary: Path, scenario: Path, folder: Path, *options: str, replications: int = 1) -> Usage:
    shutil.rmtree(folder / "out", ignore_errors=True)
    command: list[str | Path] = [binary, "run", scenario, "--out", "out", "--jobs", "1"]
    return sumo_peer.measure([*command, "--set", f"replications={replications}", *options], folder)


def median_time(binary: Path, scenario: Path, folder: Path, replications: int) -> float:
    """That of one replication."""
    tries = (
        run(binary, scenario, folder, "--policy", "signal", replications=replications)
        for _ in range(5)
    )
    return statistics.median(usage.cpu for usage in tries) / replications


def against_sumo(binary: Path, source: Path, names: list[str], folder: Path) -> None:
    rows = []
    for name in names:
        scenario = public_networks.import_network(binary, source, name, folder)
        lone, each = (median_time(binary, scenario, folder, count) for count in (1, 20))
        coarse, _ = public_networks.run_sumo(source, name, 1, folder)
        fine, trip_time = public_networks.run_sumo(source, name, 0.1, folder)
        rows.append(
            f"{name} | {lone:.3f}, {each:.3f} | {coarse.cpu:.2f} | {fine.cpu:.1f}"
            f" | {coarse.cpu / lone:.0f}, {coarse.cpu / each:.0f}"
            f" | {fine.cpu / lone:.0f}, {fine.cpu / each:.0f} | {trip_time:.1f}"
        )
    table(
        "network | junctura, one run and each of 20, s | SUMO at 1 s, s | at 0.1 s, s | × 1 s step"
        " | × 0.1 s step | SUMO's mean trip at 0.1 s, s",
        rows,
    )


def human_grid(binary: Path, folder: Path) -> None:
    (folder / "grid.toml").write_text(HUMAN_GRID)
    seconds = median_time(binary, folder / "grid.toml", folder, 1)
    table("grid | s", [f"8 × 8 fixed signals, an hour of human drivers | {seconds:.3f}"])


def cost_of_events(binary: Path, source: Path, scale: float, folder: Path) -> None:
    rows = []
    for name, replications in REPLICATIONS.items():
        scenario = public_networks.import_network(binary, source, name, folder / "events")
        options = ["--policy", "signal"] + ["--set", f"stop.time={3600 * scale}"] * (scale < 1)
        usage = run(binary, scenario, folder, *options, replications=replications)
        export: list[str | Path] = [binary, "export", folder / "out", "--table", "runs"]
        runs = subprocess.check_output(export, text=True, stderr=subprocess.DEVNULL)
        events = sum(int(row["events"]) for row in csv.DictReader(runs.splitlines()))
        rows.append(f"{name} | {events:,} | {usage.cpu:.1f} | {1e6 * usage.cpu / events:.2f}")
    table("network | events | s | µs an event", rows)


def grids(binary: Path, scale: float, folder: Path) -> None:
    usages = {}
    for size, hours in GRID_HOURS.items():
        (folder / "grid.toml").write_text(GRID.format(size=size, duration=3600 * hours * scale))
        usages[size] = run(binary, folder / "grid.toml", folder)
        (folder / "out").rename(folder / f"grid-{size}")
    # A child's peak memory starts from this process's, so polars is loaded only now.
    import polars

    rows = []
    for size, usage in usages.items():
        crossings = polars.read_parquet(folder / f"grid-{size}/crossings/*.parquet").height
        rows.append(
            f"{size} × {size} | {crossings:,} | {1e6 * usage.cpu / crossings:.1f}"
            f" | {usage.peak_mib:.0f}"
        )
    table("grid | crossings | µs a crossing | peak memory, MiB", rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("source", type=Path, help="the folder that holds the networks")
    parser.add_argument("--networks", nargs="*", default=NETWORKS, choices=NETWORKS)
    parser.add_argument("--scale", type=float, default=1, help="shortens the grids and Tempe")
    arguments = parser.parse_args()
    binary = arguments.binary.resolve()
    with tempfile.TemporaryDirectory() as folder:
        against_sumo(binary, arguments.source.resolve(), arguments.networks, Path(folder))
        human_grid(binary, Path(folder))
        cost_of_events(binary, arguments.source.resolve(), arguments.scale, Path(folder))
        grids(binary, arguments.scale, Path(folder))


if __name__ == "__main__":
    main()

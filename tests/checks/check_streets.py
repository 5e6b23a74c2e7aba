"""Measures the managers against signals on public city networks, with automated vehicles.

It prints Markdown tables, and fails on a violation, a lock, a signal that a manager leaves to its
fallback, or a delay above its target. CPU time is only reported.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import polars

import public_networks
import sumo_peer

CITIES = ["cologne8", "ingolstadt21-routed", "hangzhou4x4", "jinan3x4"]
SIGNALS = ["signal", "actuated", "hybrid"]
MANAGERS = ["hd-best", "platoon", "fcfs"]
# The most delay that `hd-best` and `platoon` may have, as a share of that under `actuated`.
MOST_OF_ACTUATED = 0.6
SCALE_STEP, MOST_SCALE = 0.1, 8.0
TIMED_RUNS = 5


def prepare(binary: Path, source: Path, name: str, folder: Path) -> Path:
    """Imports a city, and adds a `hybrid` with the options of its `actuated`, and `fcfs`."""
    scenario = public_networks.import_network(
        binary, source, name, folder, "--drivers", "automated"
    )
    text = scenario.read_text(encoding="utf-8")
    actuated = next(table for table in text.split("[[policy]]") if 'kind = "actuated"' in table)
    more = f'\n[[policy]]{actuated.replace("actuated", "hybrid")}\n[[policy]]\nkind = "fcfs"\n'
    everywhere = '[[policy]]\nkind = "hd"\nname = "hd-all"\npreset = "best"\nmanage = "all"\n'
    scenario.write_text(text + more + everywhere, encoding="utf-8")
    return scenario


def command(binary: Path, scenario: Path, policies: list[str], *settings: str) -> list[str | Path]:
    options = [word for policy in policies for word in ("--policy", policy)]
    options += [word for setting in settings for word in ("--set", setting)]
    return [binary, "run", scenario, "--out", scenario.parent / "out", "--overwrite", *options]


def run(binary: Path, scenario: Path, policies: list[str], *settings: str) -> polars.DataFrame:
    subprocess.run(command(binary, scenario, policies, *settings), capture_output=True, check=False)
    return polars.read_parquet(scenario.parent / "out/runs/*.parquet")


def delay_elsewhere(scenario: Path, runs: polars.DataFrame) -> float:
    """The delay a trip under `hd-best` at the junctions that have no signal."""
    out, own = scenario.parent / "out", runs.filter(policy="hd-best")
    lit = polars.read_parquet(out / "phases/*.parquet")["junction"].unique().to_list()
    crossings = polars.read_parquet(out / "crossings/*.parquet").filter(run=own["run"][0])
    elsewhere = crossings.filter(~polars.col("junction").is_in(lit))
    return float(elsewhere["delay"].sum()) / int(own["arrived"][0])


def faults(runs: polars.DataFrame) -> list[str]:
    delay = dict(runs.select("policy", "mean_delay_all").iter_rows())
    broken = runs.filter(polars.col("violations") + polars.col("unfinished") > 0)
    found = [f"{policy} did not finish safely" for policy in broken["policy"]]
    fell_back = runs.filter(polars.col("fallback_junctions") > 0)
    found += [f"{policy} falls back" for policy in fell_back["policy"]]
    slow = [it for it in MANAGERS[:2] if delay[it] > MOST_OF_ACTUATED * delay["actuated"]]
    found += [f"{policy} has too much delay" for policy in slow]
    if min(delay[policy] for policy in MANAGERS[:2]) > delay["hybrid"]:
        found.append("hybrid does best")
    return found


def compare(binary: Path, scenarios: dict[str, Path]) -> list[str]:
    policies, found = [*SIGNALS, *MANAGERS, "hd-all"], []
    print("| city | signals |", *(f"`{it}` |" for it in policies), "with no signal |")
    print("|---" * (len(policies) + 3) + "|")
    for name, scenario in scenarios.items():
        runs = run(binary, scenario, policies)
        delays = [f"{runs.filter(policy=it)['mean_delay_all'][0]:.1f} |" for it in policies]
        signals = runs.filter(policy="hd-best")["managed_junctions"][0]
        print(f"| {name} | {signals} |", *delays, f"{delay_elsewhere(scenario, runs):.1f} |")
        found += [f"{name}: {fault}" for fault in faults(runs)]
    return found


def cpu_times(binary: Path, scenarios: dict[str, Path]) -> None:
    print("\n| CPU time over that of `actuated` |", *(f"`{it}` |" for it in MANAGERS))
    print("|---" * (len(MANAGERS) + 1) + "|")
    for name, scenario in scenarios.items():
        times = []
        for policy in ["actuated", *MANAGERS]:
            words = command(binary, scenario, [policy], f"replications={TIMED_RUNS}")
            times.append(sumo_peer.measure([*words, "--jobs", "1"], scenario.parent).cpu)
        print(f"| {name} |", *(f"{time / times[0]:.1f} |" for time in times[1:]))


def headroom(binary: Path, scenario: Path) -> None:
    """The last scale before a policy locks, or has more delay than the city's plan has today."""
    today = run(binary, scenario, ["signal"])["mean_delay_all"][0]
    print(f"\n| policy | most demand with under {today:.1f} s of delay |\n|---|---|")
    for policy in [*SIGNALS[1:], *MANAGERS, "hd-all"]:
        scale = 1.0
        while scale < MOST_SCALE:
            runs = run(binary, scenario, [policy], f"demand.scale={scale + SCALE_STEP:.1f}")
            if runs["violations"][0] or runs["mean_delay_all"][0] > today:
                break
            scale += SCALE_STEP
        print(f"| `{policy}` | {scale:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("source", type=Path, help="the folder of public networks")
    parser.add_argument("--full", action="store_true", help="also CPU time and headroom")
    arguments = parser.parse_args()
    binary, source = arguments.binary.resolve(), arguments.source.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        scenarios = {name: prepare(binary, source, name, Path(scratch)) for name in CITIES}
        found = compare(binary, scenarios)
        if arguments.full:
            cpu_times(binary, scenarios)
            headroom(binary, scenarios["cologne8"])
    if found:
        sys.exit("\n".join(found))


if __name__ == "__main__":
    main()

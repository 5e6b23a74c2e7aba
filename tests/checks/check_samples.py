"""Imports and runs the public samples that `docs/validation.md` lists, and checks their totals.

Usage: check_samples.py BINARY FOLDER. The samples are other people's files, and are not shipped.
"""

import sys
import tempfile
from pathlib import Path

import polars

import sumo_peer

# For branches 1 to 4: all vehicles, and those that turn left, turn right and make a U-turn.
Totals = dict[str, list[int]]
SAMPLES: list[tuple[list[str], list[str], Totals]] = [
    (
        ["hangzhou_1x1_roadnet.json", "hangzhou_kn-hz_0700_flow.json"],
        [],
        {"all": [159, 68, 475, 125], "left": [28, 10, 73, 16], "right": [0, 0, 0, 0]},
    ),
    (
        ["udot_7204_turnmovements.csv"],
        [],
        {
            "all": [13058, 5343, 12472, 5738],
            "left": [695, 1502, 1170, 1921],
            "right": [1453, 1043, 1047, 1133],
        },
    ),
    (
        ["cologne1.net.xml", "cologne1.rou.xml"],
        [],
        {
            "all": [313, 572, 688, 438],
            "left": [65, 74, 70, 153],
            "right": [18, 278, 196, 64],
            "u-turn": [100, 11, 66, 2],
        },
    ),
    (["bullhead_sr95_UTDF.csv"], ["--node", "75"], {"all": [584, 45, 738, 53]}),
    *[
        (["bullhead_sr95_UTDF.csv"], ["--node", node], {})
        for node in ["39", "78", "80", "82", "84", "87", "98"]
    ],
]
# Mean cost on the Hangzhou hour, from a fixed-step integration of the model.
HANGZHOU_COSTS = {"hd": 24.64, "hd-prefix": 22.13, "signal": 52.94}


def run(binary: Path, folder: Path) -> tuple[polars.DataFrame, polars.DataFrame]:
    """Runs `scenario.toml`, which fails on any violation, and returns its runs and vehicles."""
    sumo_peer.measure(
        [binary, "run", "scenario.toml", "--out", "out", "--set", "replications=1"], folder
    )
    return polars.read_parquet(folder / "out/runs/*.parquet"), polars.read_parquet(
        folder / "out/vehicles/*.parquet"
    )


def check_import(binary: Path, files: list[Path], options: list[str], expected: Totals) -> None:
    with tempfile.TemporaryDirectory() as name:
        sumo_peer.measure([binary, "import", *files, *options, "--out", "."], Path(name))
        runs, vehicles = run(binary, Path(name))
    if set(runs["policy"]) != {"signal", "actuated", "hd", "platoon"} or runs["unfinished"].sum():
        sys.exit(f"{files[0].name}: a policy is missing, or did not drain")
    for turn, totals in expected.items():
        chosen = vehicles if turn == "all" else vehicles.filter(turn=turn)
        counted = [chosen.filter(branch=branch).height / runs.height for branch in (1, 2, 3, 4)]
        if counted != totals:
            sys.exit(f"{files[0].name}: {turn} is {counted}, and should be {totals}")
    print(files[0].name, *options, f"{vehicles.height // runs.height} vehicles, no violation")


def check_hangzhou_hour(binary: Path, arrivals: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "scenario.toml").write_text(
            f"demand = {{ kind = 'file', path = '{arrivals}' }}\n"
            "policy = [{ kind = 'hd' }, { kind = 'hd', name = 'hd-prefix', freeze = 'prefix' }, "
            "{ kind = 'signal' }]"
        )
        runs, _ = run(binary, Path(name))
    for policy, exited, cost in runs.select("policy", "exited", "mean_cost").sort("policy").rows():
        print(f"{arrivals.name} under {policy}: {exited} vehicles, mean cost {cost:.2f}")
        if exited != 827 or abs(cost / HANGZHOU_COSTS[policy] - 1) > 0.02:
            sys.exit(f"it should be 827 vehicles at {HANGZHOU_COSTS[policy]}")


def main() -> None:
    binary, folder = (Path(argument).resolve() for argument in sys.argv[1:3])
    check_hangzhou_hour(binary, folder / "hangzhou_kn-hz_0700_arrivals.csv")
    for names, options, expected in SAMPLES:
        check_import(binary, [folder / name for name in names], options, expected)


if __name__ == "__main__":
    main()

"""Imports and runs the public samples of `docs/model/validation.md`, and checks their totals.

Usage: check_samples.py BINARY FOLDER [UTDF]. The samples are other people's files, and are not
shipped. Every node with traffic in the UTDF file, such as Tempe's, must run its plan or its signs.
"""

import csv
import subprocess
import sys
import tempfile
import tomllib
from collections import Counter, defaultdict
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
# A UTDF file's cells, by section, node, record and column.
Utdf = dict[str, dict[str, dict[str, dict[str, str]]]]
# Long enough for several of the longest cycles, s.
PLAN_RUN = 900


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
    policies = {"signal", "actuated", "hd-best", "platoon"}
    if set(runs["policy"]) != policies or runs["unfinished"].sum():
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


def check_short_greens(binary: Path, samples: Path) -> None:
    """In SUMO as it ships, Cologne's own greens of 29 s beat greens of 7 s by far."""
    network, delays = (samples / "cologne1.net.xml").read_text(encoding="utf-8"), {}
    for green in (29, 7):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            text = network.replace('duration="29"', f'duration="{green}"')
            (folder / "net.xml").write_text(text, encoding="utf-8")
            files: list[str | Path] = ["net.xml", samples / "cologne1.rou.xml"]
            sumo_peer.measure([binary, "import", *files, "--noise", "--out", "."], folder)
            delays[green] = run(binary, folder)[0].filter(policy="signal")["mean_delay"][0]
        print(f"cologne1 with noise and greens of {green} s: mean delay {delays[green]:.1f} s")
    if delays[7] < 1.5 * delays[29]:
        sys.exit("the short greens should lose by far")


def read_utdf(path: Path) -> Utdf:
    sections: Utdf = defaultdict(lambda: defaultdict(dict))
    section, headings = "", list[str]()
    for row in filter(None, csv.reader(path.read_text(encoding="latin-1").splitlines())):
        if row[0].startswith("["):
            section, headings = row[0], []
        elif row[:2] == ["RECORDNAME", "INTID"]:
            headings = row
        elif headings and row[0]:
            cells = zip(headings[2:], row[2:], strict=False)
            sections[section][row[1]][row[0]] = {column: cell for column, cell in cells if cell}
    return sections


def plan_owner(utdf: Utdf, node: str) -> str | None:
    for owner, plan in utdf["[Timeplans]"].items():
        if any(name.startswith("Node") and cell.get("DATA") == node for name, cell in plan.items()):
            return owner
    return None


def keeps_time(utdf: Utdf, owner: str, node: str, lights: polars.DataFrame) -> bool:
    """Whether the lights change in every cycle when the source says a reference phase yields."""
    plan, phases = utdf["[Timeplans]"][owner], utdf["[Phases]"][owner]
    cycle, reference = float(plan["Cycle Length"]["DATA"]), int(plan["Reference Phase"]["DATA"])
    times = lights.filter(polars.col("time") > cycle)["time"]

    def cycles_with(moment: float) -> int:
        late = (times - moment + 0.05) % cycle
        return ((times - moment + 0.05) // cycle).filter(late < 0.1).n_unique()

    # At a diamond interchange, what a reference phase serves may stay green into the next phase.
    is_shared = plan.get("Node 1", {}).get("DATA", "0") != "0"
    columns = phases["Yield"] if is_shared else [f"D{number}" for number in divmod(reference, 100)]
    yields = [phases["Yield"].get(column) for column in columns]
    hits = max(cycles_with(float(moment)) for moment in yields if moment)
    if hits < PLAN_RUN // cycle - 1:
        print(f"node {node}: its reference phase yields on time in only {hits} cycles")
    return hits >= PLAN_RUN // cycle - 1


def check_node(binary: Path, path: Path, utdf: Utdf, node: str) -> str:
    """Imports and runs one node, and says how it is controlled."""
    with tempfile.TemporaryDirectory() as name:
        folder, options = Path(name), ["--node", node, "--drivers", "human", "--out", "."]
        sumo_peer.measure([binary, "import", path, *options], folder)
        policy = tomllib.loads((folder / "scenario.toml").read_text())["policy"][0]
        owner = plan_owner(utdf, node)
        if owner and policy["kind"] != "nema":
            return "FAILED: plan not kept"
        # A controller skips phases and rests in green unless they are called.
        calls = range(len(policy.get("phase", [])))
        sets = [f"policy.signal.phase.{phase}.recall=max" for phase in calls]
        command = [
            str(binary),
            "run",
            "scenario.toml",
            "--policy",
            policy.get("name", policy["kind"]),
        ]
        if subprocess.run([*command, "--out", "hour"], cwd=folder, capture_output=True).returncode:
            print(f"node {node}: its hour does not run")
            return "FAILED: does not run"
        if polars.read_parquet(folder / "hour/runs/*.parquet")["unfinished"].sum():
            print(f"node {node}: its hour does not drain")
            return "FAILED: does not drain"
        if not owner:
            return f"no plan: {policy['kind']}"
        settings = [f"--set={setting}" for setting in [f"stop.time={PLAN_RUN}", *sets]]
        sumo_peer.measure([*command, *settings, "--out", "called"], folder)
        lights = polars.read_parquet(folder / "called/phases/*.parquet")
    if not keeps_time(utdf, owner, node, lights):
        return "FAILED: off its cycle"
    return "on its own plan" if owner == node else "on a shared controller's plan"


def check_every_node(binary: Path, path: Path) -> None:
    utdf = read_utdf(path)
    volumes = {node: records.get("Volume", {}) for node, records in utdf["[Lanes]"].items()}
    nodes = [node for node, cells in volumes.items() if any(map(float, cells.values()))]
    outcomes = Counter(check_node(binary, path, utdf, node) for node in nodes)
    print(f"{path.name}: {len(nodes)} nodes with traffic: {dict(outcomes)}")
    if not nodes or any(outcome.startswith("FAILED") for outcome in outcomes):
        sys.exit("every node should run its own control")


def main() -> None:
    binary, folder = (Path(argument).resolve() for argument in sys.argv[1:3])
    check_hangzhou_hour(binary, folder / "hangzhou_kn-hz_0700_arrivals.csv")
    check_short_greens(binary, folder)
    for names, options, expected in SAMPLES:
        check_import(binary, [folder / name for name in names], options, expected)
    for path in sys.argv[3:]:
        check_every_node(binary, Path(path).resolve())


if __name__ == "__main__":
    main()

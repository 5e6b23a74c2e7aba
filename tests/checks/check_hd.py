"""Measures HD's options on real sites, and checks that `preset = "best"` beats their signals.

Usage: check_hd.py BINARY FOLDER [UTDF]. FOLDER holds the public samples that
`docs/model/validation.md` lists. With a UTDF file, such as Tempe's, HD must be overloaded at no
more of its nodes than a Webster signal is.
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import polars

SITES = {
    "Cologne": ["cologne1.net.xml", "cologne1.rou.xml"],
    "Hangzhou": ["hangzhou_1x1_roadnet.json", "hangzhou_kn-hz_0700_flow.json"],
    "Utah": ["udot_7204_turnmovements.csv"],
}
# An import has `signal` and `hd-best` already.
OPTIONS = {
    "hd-paper": "kind = 'hd'",
    "hd-prefix": "kind = 'hd'\nfreeze = 'prefix'",
    "hd-tight": "kind = 'hd'\nbound = 'tight'",
    "hd-private-10": "kind = 'hd'\npreset = 'best'\nprivacy = 10",
    "hd-private-50": "kind = 'hd'\npreset = 'best'\nprivacy = 50",
}
WEBSTER = {"webster": "kind = 'signal'\ntiming = 'webster'"}


def call(*command: str | Path) -> None:
    """Fails on any error, a violation included."""
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")


def run(binary: Path, folder: Path, own: list[str], added: dict[str, str]) -> polars.DataFrame:
    """Runs an import with some of its own policies and some more, and returns `runs`."""
    scenario = folder / "scenario.toml"
    with scenario.open("a", encoding="utf-8") as file:
        for name, options in added.items():
            file.write(f"\n[[policy]]\nname = '{name}'\n{options}\n")
    chosen = [word for name in [*own, *added] for word in ("--policy", name)]
    call(binary, "run", scenario, "--out", folder / "results", *chosen)
    return polars.read_parquet(folder / "results/runs/*.parquet")


def beats_signal(binary: Path, files: list[Path], folder: Path) -> bool:
    call(binary, "import", *files, "--drivers", "automated", "--out", folder)
    runs = run(binary, folder, ["signal", "hd-best"], OPTIONS)
    delays: dict[str, float] = dict(runs.select("policy", "mean_delay").iter_rows())
    print(f"{folder.name}:", ", ".join(f"{name} {delay:.2f} s" for name, delay in delays.items()))
    call(binary, "audit", folder / "results")
    return delays["hd-best"] < delays["signal"]


def nodes_with_traffic(utdf: Path) -> list[str]:
    rows = csv.reader(utdf.read_text(encoding="latin-1").splitlines())
    volumes = (row for row in rows if row[:1] == ["Volume"])
    return [row[1] for row in volumes if any(cell not in ("", "0") for cell in row[2:])]


def carries_as_much_as_webster(binary: Path, utdf: Path, folder: Path) -> bool:
    overloaded = {"hd-best": 0, "webster": 0}
    nodes = nodes_with_traffic(utdf)
    for node in nodes:
        site = folder / node
        call(binary, "import", utdf, "--node", node, "--drivers", "automated", "--out", site)
        for policy in run(binary, site, ["hd-best"], WEBSTER).filter("overloaded")["policy"]:
            overloaded[policy] += 1
    print(f"Overloaded, of {len(nodes)} nodes: {overloaded}")
    return bool(nodes) and overloaded["hd-best"] <= overloaded["webster"]


def main() -> None:
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    binary, samples, *utdf = (Path(argument).resolve() for argument in sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        passed = [
            beats_signal(binary, [samples / file for file in files], Path(scratch) / site)
            for site, files in SITES.items()
        ]
        passed += [carries_as_much_as_webster(binary, file, Path(scratch)) for file in utdf]
    if not all(passed):
        sys.exit("HD did worse than a signal.")


if __name__ == "__main__":
    main()

"""Measures `hybrid` against `actuated` on real sites, at each share of automated vehicles.

Usage: check_mixed.py BINARY FOLDER. FOLDER holds the public samples that `docs/model/validation.md`
lists. It prints a Markdown table, and fails on a violation or an unfinished trip.
"""

import sys
import tempfile
from pathlib import Path

import polars

from check_hd import SITES, call

SHARES = [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1]
REPLICATIONS = 5
IMPORT_OPTIONS = {"Cologne": [], "Utah": ["--peak-hour"]}


def with_hybrid(scenario: str) -> str:
    """Adds a `hybrid` with the options of the scenario's `actuated`."""
    tables = scenario.split("[[policy]]")
    actuated = next(table for table in tables if 'kind = "actuated"' in table)
    return f"{scenario}\n[[policy]]{actuated.replace('actuated', 'hybrid')}"


def curves(binary: Path, samples: Path, site: str, folder: Path) -> None:
    files = [samples / file for file in SITES[site]]
    call(binary, "import", *files, *IMPORT_OPTIONS[site], "--drivers", "human", "--out", folder)
    scenario, results = folder / "scenario.toml", folder / "results"
    scenario.write_text(with_hybrid(scenario.read_text(encoding="utf-8")), encoding="utf-8")
    settings = [f"replications={REPLICATIONS}", f'sweep."demand.automated"={SHARES}']
    options = [word for setting in settings for word in ("--set", setting)]
    policies = ["--policy", "actuated", "--policy", "hybrid"]
    call(binary, "run", scenario, "--out", results, *options, *policies)
    runs = polars.read_parquet(results / "runs/*.parquet")
    if runs["unfinished"].sum():
        sys.exit(f"Some of {site}'s trips did not end.")
    for policy in ("actuated", "hybrid"):
        own = runs.filter(policy=policy).group_by("demand.automated")
        delays = own.agg(polars.mean("mean_delay")).sort("demand.automated")["mean_delay"]
        print(f"| {site}, `{policy}` |", *(f"{delay:.1f} |" for delay in delays))


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    binary, samples = (Path(argument).resolve() for argument in sys.argv[1:])
    print("| share automated |", *(f"{share:g} |" for share in SHARES))
    print("|---" * (len(SHARES) + 1) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for site in IMPORT_OPTIONS:
            curves(binary, samples, site, Path(scratch) / site)


if __name__ == "__main__":
    main()

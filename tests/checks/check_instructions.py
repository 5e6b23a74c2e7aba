"""Counts the instructions of some fixed runs under cachegrind, and holds each to its budget.

Unlike times, the counts are the same on a busy machine. They are of the whole process, with the
audit on and Parquet written. `--update` stores the counts as the new budgets.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

FOLDER = Path(__file__).resolve().parent.parent / "benchmarks/budget"
BUDGETS = FOLDER / "instructions.json"
SLACK = 0.05


def count(binary: Path, scenario: Path) -> int:
    with tempfile.TemporaryDirectory() as folder:
        counts = Path(folder) / "counts"
        tool = ["--tool=cachegrind", "--cache-sim=no", f"--cachegrind-out-file={counts}"]
        run: list[str | Path] = [binary, "run", scenario, "--out", f"{folder}/out", "--jobs", "1"]
        done = subprocess.run(["valgrind", *tool, *run], capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{scenario} failed:\n{done.stderr}")
        summary = re.search(r"^summary: (\d+)", counts.read_text(), re.MULTILINE)
        return int(summary[1]) if summary else sys.exit("cachegrind gave no count")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--update", action="store_true", help="store the counts as the budgets")
    arguments = parser.parse_args()
    scenarios = sorted(FOLDER.glob("*.toml"))
    with ThreadPoolExecutor() as pool:
        counted = pool.map(lambda scenario: count(arguments.binary, scenario), scenarios)
        counts = dict(zip((scenario.stem for scenario in scenarios), counted, strict=True))
    if arguments.update:
        BUDGETS.write_text(json.dumps(counts, indent=2) + "\n")
    budgets: dict[str, int] = json.loads(BUDGETS.read_text())
    if budgets.keys() != counts.keys():
        sys.exit(f"{BUDGETS} does not name the scenarios beside it; run this with --update")
    for name, used in counts.items():
        print(
            f"{name}: {used / 1e6:,.0f} million instructions, {used / budgets[name]:.1%} of budget"
        )
    over = [name for name, used in counts.items() if used > (1 + SLACK) * budgets[name]]
    if over:
        sys.exit(f"Over budget by more than {SLACK:.0%}: {', '.join(over)}")


if __name__ == "__main__":
    main()

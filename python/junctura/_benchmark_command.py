"""`junctura benchmark`."""

import argparse
import runpy
import sys
import warnings
from pathlib import Path

from ._benchmark import USUAL_SEED, Trainer, benchmark
from ._errors import ScenarioError, StorageError


def _parser() -> argparse.ArgumentParser:
    about = "Compare fixed, optimised, actuated and max-pressure signals, and your own agents."
    parser = argparse.ArgumentParser("junctura benchmark", description=about)
    add = parser.add_argument
    add("folder", help="a network's folder, or one that has a folder for each network")
    add(
        "--agent",
        action="append",
        default=[],
        metavar="FILE.py:FUNCTION",
        help="a function from a scenario's path to a policy, or to a list of them; may be repeated",
    )
    add("--only", action="append", default=[], metavar="NETWORK", help="may be repeated")
    add("--out", metavar="DIR", help="keep the imports and searches here, and reuse them")
    add("--replications", type=int, default=10, metavar="N", help="default: 10")
    add("--search-runs", type=int, metavar="N", help="the search's budget; 0 leaves it out")
    add("--horizon", type=float, default=3600, metavar="SECONDS", help="default: 3600")
    add("--seed", type=int, default=USUAL_SEED, metavar="N")
    add("--jobs", type=int, metavar="N", help="default: one a core")
    add("--format", choices=["table", "csv"], default="table")
    return parser


def _agent(text: str) -> tuple[str, Trainer]:
    file, _, name = text.rpartition(":")
    if not Path(file).is_file():
        raise ScenarioError(f"--agent {text}: expected FILE.py:FUNCTION, with a file that exists")
    sys.path.insert(0, str(Path(file).parent))
    if not callable(train := runpy.run_path(file).get(name)):
        raise ScenarioError(f"--agent {text}: {file} has no function `{name}`")
    return name, train


def command(arguments: list[str]) -> int:
    """Prints the table, and returns the exit status."""
    flags = vars(_parser().parse_args(arguments))
    named, form = flags.pop("agent"), flags.pop("format")
    warnings.showwarning = lambda text, *_, **__: print(f"warning: {text}", file=sys.stderr)
    try:
        agents = dict(map(_agent, named))
        if len(agents) < len(named):
            raise ScenarioError("--agent: each function names a row, so their names must differ")
        table = benchmark(agents=agents, **flags)
    except (ScenarioError, StorageError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, ScenarioError) else 1
    print(table.write_csv() if form == "csv" else table, end="")
    return 0

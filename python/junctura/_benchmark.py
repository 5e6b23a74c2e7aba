"""The table that a signal-control paper reports, for a folder of networks."""

import math
import os
import statistics
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeAlias

import polars as pl

from . import _native
from ._errors import JuncturaWarning, ScenarioError
from ._optimise import optimise
from ._parts import AgentPolicy, Parts, Policy
from ._results import Summary
from ._run import import_files
from ._source import PathLike, Source

Controller: TypeAlias = AgentPolicy | Callable[..., Policy]
Trainer: TypeAlias = Callable[[Path], Controller | Sequence[Controller] | None]
Scores: TypeAlias = dict[str, Any]

FIXED = "signal"
# Each policy that is run if the scenario has it, with the label of its row.
BUILT_IN = {FIXED: "fixed"} | {name: name for name in ("optimised", "actuated", "max-pressure")}
HEADINGS = {
    "delay": "delay",
    "against_fixed": "against fixed",
    "resco_delay": "RESCO delay",
    "resco_trip_time": "RESCO trip time",
    "cityflow_travel_time": "CityFlow travel time",
}
# Far from the seeds that a search or a training run is likely to have used.
USUAL_SEED = 1_000_003


def benchmark(
    folder: PathLike,
    agents: Mapping[str, Trainer] | None = None,
    *,
    out: PathLike | None = None,
    only: Sequence[str] = (),
    replications: int = 10,
    search_runs: int | None = None,
    horizon: float = 3600,
    seed: int = USUAL_SEED,
    jobs: int | None = None,
) -> Summary:
    """Compares signals on each network in a folder, with the same arrivals and drivers for all.

    Args:
        folder: Holds a network, or a folder for each: a `scenario.toml`, or files to import.
        agents: By name, a function from a scenario's path to what `as_policy` returns, or to a
            `Policy` class. It may return a list, one for each training run, or `None` to sit out.
        out: A folder that keeps the imports and the searches, and from which they are reused.
        only: The networks to run; by default all.
        search_runs: The budget of the search for a better fixed plan; 0 leaves that row out.
        horizon: When RESCO's and CityFlow's measures are taken, in seconds.
        jobs: How many threads to use; by default one a core.

    Returns:
        A row for each network and controller. Each measure has a `_margin`: half its 95% interval.

    Raises:
        ScenarioError: For bad input, or if no network can be run. One that cannot is left out.
    """
    if replications < 1 or not horizon > 0 or (jobs is not None and jobs < 1):
        raise ScenarioError("`replications`, `horizon` and `jobs` must be more than 0")
    if taken := set(agents or {}) & {*BUILT_IN, *BUILT_IN.values()}:
        raise ScenarioError(f"an agent cannot be called `{taken.pop()}`, as another row is")
    rows, notes = [], []
    with tempfile.TemporaryDirectory() as scratch:
        for name, files in _networks(Path(folder), only).items():
            try:
                scenario = _imported(files, Path(out or scratch, name))
                if search_runs != 0:
                    scenario = _optimised(scenario, Path(out or scratch, name), search_runs, jobs)
                runs = Runs(Source.of(scenario, {"seed": seed}), replications, horizon, jobs)
                scores = runs.of_built_in()
            except ScenarioError as error:
                notes.append(f"{name} is left out: {error}")
                warnings.warn(notes[-1], JuncturaWarning, stacklevel=2)
                continue
            for label, train in (agents or {}).items():
                scores |= runs.of_agent(label, train(scenario))
            fixed = scores["fixed"][0]
            rows += [_row(name, label, own, fixed) for label, own in scores.items()]
    if not rows:
        raise ScenarioError("\n".join(notes))
    return _summary(rows, [*_method(replications, horizon), *notes])


def _networks(folder: Path, only: Sequence[str]) -> dict[str, list[Path]]:
    if not folder.is_dir():
        raise ScenarioError(f"{folder} is not a folder")
    folders = [folder.resolve(), *sorted(it for it in folder.iterdir() if it.is_dir())]
    found = {name: files for own in folders for name, files in _networks_in(own)}
    if unknown := set(only) - found.keys():
        raise ScenarioError(f"{folder} has no network `{unknown.pop()}`; it has {list(found)}")
    if not found:
        raise ScenarioError(f"{folder} has no scenario.toml, and no SUMO, CityFlow or UTDF network")
    return {name: files for name, files in found.items() if not only or name in only}


def _networks_in(folder: Path) -> Iterator[tuple[str, list[Path]]]:
    def matching(pattern: str) -> list[Path]:
        return sorted(folder.glob(pattern))

    if own := matching("scenario.toml") or matching("UTDF.csv"):
        yield folder.name, own
    elif configurations := matching("*.sumocfg"):
        for it in configurations:
            yield _name(folder, it, configurations), [it]
    else:
        roadnets = matching("*roadnet*.json")
        flows = [it for it in matching("*.json") if it not in roadnets and it.stem != "config"]
        for roads, demands in (matching("*.net.xml"), matching("*.rou.xml")), (roadnets, flows):
            if len(roads) == 1 and demands:
                yield from ((_name(folder, it, demands), [*roads, it]) for it in demands)
                return


def _name(folder: Path, file: Path, siblings: list[Path]) -> str:
    stem = file.name.partition(".")[0]
    if len(siblings) == 1:
        return folder.name
    return stem if stem.startswith(folder.name) else f"{folder.name}-{stem}"


def _imported(files: list[Path], out: Path) -> Path:
    if files[0].suffix == ".toml":
        return files[0]
    if not (out / "import/scenario.toml").exists():
        import_files(*files, out=out / "import", network=True, noise=True)
    return out / "import/scenario.toml"


def _optimised(scenario: Path, out: Path, runs: int | None, jobs: int | None) -> Path:
    """A search that was made before goes on from its journal, and so takes no time."""
    return optimise(scenario, FIXED, out / "search", runs=runs, jobs=jobs).path


class Runs:
    """The replications of one network."""

    def __init__(self, source: Source, replications: int, horizon: float, jobs: int | None) -> None:
        self.source, self.replications, self.horizon = source, replications, horizon
        self.jobs = jobs or os.cpu_count()

    def of_built_in(self) -> dict[str, list[list[Scores]]]:
        listed = {table["name"] for table in self.source.policies()}
        if FIXED not in listed:
            raise ScenarioError(f"it has no policy named `{FIXED}` to compare with")
        present = {name: label for name, label in BUILT_IN.items() if name in listed}
        return {label: [self._of(name, Parts())] for name, label in present.items()}

    def of_agent(
        self, name: str, trained: Controller | Sequence[Controller] | None
    ) -> dict[str, list[list[Scores]]]:
        if not trained:
            return {}
        each = trained if isinstance(trained, Sequence) else [trained]
        return {name: [self._of(name, Parts({name: controller})) for controller in each]}

    def _of(self, policy: str, parts: Parts) -> list[Scores]:
        source = parts.added_to(self.source)

        def score(replication: int) -> Scores:
            with source.plain_errors():
                return parts.host().score(source.native(), policy, replication, self.horizon)

        # An agent may keep state between its calls, so its runs take turns.
        with ThreadPoolExecutor(1 if parts else self.jobs) as pool:
            return list(pool.map(score, range(self.replications)))


def _row(network: str, label: str, trainings: list[list[Scores]], fixed: list[Scores]) -> Scores:
    """`trainings` has each replication of each trained agent."""
    runs = [run for training in trainings for run in training]
    for training in trainings:
        for run, baseline in zip(training, fixed, strict=True):
            run["delay"] = run["mean_delay_all"]
            run["against_fixed"] = run["mean_delay_all"] - baseline["mean_delay_all"]
    row: Scores = {"network": network, "controller": label}
    for measure in HEADINGS:
        values = [[run[measure] for run in training] for training in trainings]
        row[measure], row[f"{measure}_margin"] = estimate(values)
    if label == "fixed":
        row["against_fixed"] = None
    row |= {"trainings": len(trainings), "runs": len(runs)}
    row["failed"] = sum(run["violations"] > 0 or run["unfinished"] > 0 for run in runs)
    return row


def estimate(values: list[list[float]]) -> tuple[float, float | None]:
    """The mean of trainings × replications, with a margin that allows for chance in both."""
    by_training = [statistics.fmean(row) for row in values]
    by_replication = [statistics.fmean(column) for column in zip(*values, strict=True)]
    margins = [it for it in map(_native.margin, (by_training, by_replication)) if it is not None]
    return statistics.fmean(by_training), math.hypot(*margins) if margins else None


def _method(replications: int, horizon: float) -> list[str]:
    return [
        f"Seconds a vehicle, ± half the 95% interval over {replications} replications, and over "
        "an agent's trainings if it has several. A figure with no ± had nothing random in it.",
        "`delay` counts every vehicle, until the road is empty. RESCO's and CityFlow's measures "
        f"are taken at {horizon:g} s.",
        "A run has failed if it stalled, left vehicles unfinished or had a violation. Its `delay` "
        "counts only up to its end, and so is too low.",
    ]


def _summary(rows: list[Scores], notes: list[str]) -> Summary:
    def cell(row: Scores, measure: str) -> str:
        mean, margin = row[measure], row[f"{measure}_margin"]
        sign = "+" if measure == "against_fixed" else ""
        return "" if mean is None else f"{mean:{sign}.1f}" + (f" ± {margin:.1f}" if margin else "")

    lines = [["network", "controller", *HEADINGS.values(), "failed"]]
    for row in rows:
        figures = [*(cell(row, it) for it in HEADINGS), f"{row['failed']} of {row['runs']}"]
        lines.append([row["network"], row["controller"], *figures])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    sides = "<<" + ">" * (len(widths) - 2)
    table = ["  ".join(map("{:{}{}}".format, line, sides, widths)) for line in lines]
    floats = {name: pl.Float64 for it in HEADINGS for name in (it, f"{it}_margin")}
    summary = Summary(pl.DataFrame(rows, schema_overrides=floats))
    summary.text, summary.notes = "\n".join([*table, "", *notes, ""]), tuple(notes)
    return summary

"""Running a scenario, and importing one."""

import dataclasses
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, Literal

from tqdm import tqdm

from . import _native
from ._errors import JuncturaWarning, ScenarioError
from ._parts import Clusterers, Parts, Policies, Schedulers
from ._results import Results
from ._source import PathLike, ScenarioLike, Source

MOST_WARNINGS = 10
BAR = "{percentage:3.0f}% {bar} {n:.0f} of {total_fmt} runs, {elapsed} gone, {remaining} left"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped `run`. `results` has the runs that had finished."""

    def __init__(self, results: Results) -> None:
        super().__init__(f"the finished runs are in {results.path}, and in this error's `results`")
        self.results = results


def run(
    scenario: ScenarioLike,
    out: PathLike | None = None,
    set: Mapping[str, Any] | None = None,
    *,
    only: str | Sequence[str] = (),
    jobs: int | None = None,
    trajectories: bool | None = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: bool = True,
    policies: Policies | None = None,
    clusterers: Clusterers | None = None,
    schedulers: Schedulers | None = None,
) -> Results:
    """Runs a scenario, or what `out` still lacks of it. Other Python threads run meanwhile.

    Args:
        scenario: A path, TOML text, or a dict of the same shape.
        out: The results folder; by default a temporary one.
        set: Overrides, as in `{"demand.rate": 500}`.
        only: The names of the policies to run; by default all.
        jobs: How many threads to use; by default one a core, or one if any part is in Python.
        trajectories: Whether to store segments; by default only if any part is in Python, so that
            the folder can be replayed and audited without that code.
        overwrite: Whether to delete the results already in `out`.
        resume: Vouches that the parts in Python have not changed since `out` was begun.
        progress: Whether to show a bar on a terminal, once a second has gone by.
        policies: Policy classes, or agents, by kind. Any that the scenario does not list is added.
        clusterers: Classes by name, for HD's `clusterer`.
        schedulers: Classes by name, for HD's `scheduler`.

    Raises:
        ScenarioError: For bad input.
        StorageError: If the folder cannot be written.
        Interrupted: On Ctrl-C.
    """
    if jobs is not None and jobs < 1:
        raise ScenarioError(f"`jobs` must be 1 or more, not {jobs}")
    parts = Parts(policies, clusterers, schedulers)
    source, host = parts.added_to(Source.of(scenario, set)), parts.host()
    results = Results(out, parts)
    if parts and not (overwrite or resume) and _has_runs(results.path):
        raise ScenarioError(
            f"{out} already has results, and the Python code may have changed since; pass "
            "overwrite=True to start afresh, or resume=True if it has not"
        )
    names = [only] if isinstance(only, str) else list(only)
    threads = jobs or (1 if parts else None)
    segments = bool(parts) if trajectories is None else trajectories

    def work() -> list[str]:
        folder = os.fspath(results.path if out is None else out)
        return host.run(source.native(), folder, names, threads, segments, overwrite)

    try:
        with source.plain_errors():
            cautions = _watch(work, host, progress)
    except KeyboardInterrupt:
        raise Interrupted(results) from None
    for caution in cautions[:MOST_WARNINGS]:
        warnings.warn(caution, JuncturaWarning, stacklevel=2)
    results._warn_if_unsafe()
    return results


def _has_runs(folder: Path) -> bool:
    return any(file.stem != "schema" for file in (folder / "runs").glob("*.parquet"))


def _watch(work: Callable[[], list[str]], host: _native.Host, is_shown: bool) -> list[str]:
    """Works on another thread, since only this one hears Ctrl-C."""
    bar = tqdm(total=1, delay=1, leave=False, disable=None if is_shown else True, bar_format=BAR)
    with ThreadPoolExecutor(1) as pool, bar:
        try:
            future = pool.submit(work)
            while not wait([future], timeout=0.1).done:
                done, runs = host.progress()
                bar.total = max(runs, 1)
                bar.update(done - bar.n)
            return future.result()
        finally:
            host.stop()


@dataclasses.dataclass(frozen=True)
class Imported:
    """An imported scenario, which can be used as a path. `report` says what was approximated."""

    path: Path
    report: str

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return self.report


def import_files(
    *files: PathLike,
    out: PathLike,
    node: str | None = None,
    network: bool = False,
    drivers: Literal["human", "automated"] | None = None,
    peak_hour: bool = False,
    overwrite: bool = False,
    noise: bool = False,
    ignore_route_errors: bool = False,
    trips: int | None = None,
    traffic: Literal["left", "right"] | None = None,
) -> Imported:
    """Makes `out/scenario.toml` from another program's files or a map, as the command does."""
    flags: dict[str, object] = {"node": node, "network": network, "drivers": drivers}
    flags |= {"peak_hour": peak_hour, "noise": noise, "ignore_route_errors": ignore_route_errors}
    flags |= {"trips": trips, "traffic": traffic}
    paths = [os.fspath(file) for file in files]
    done = Parts().command("import", *paths, out=os.fspath(out), overwrite=overwrite, **flags)
    return Imported(Path(out) / "scenario.toml", done[1])

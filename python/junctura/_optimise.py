"""Searching for better timings or options."""

import dataclasses
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ._errors import JuncturaWarning
from ._parts import Clusterers, Parts, Policies, Schedulers
from ._results import Results
from ._source import PathLike, Source


@dataclasses.dataclass(frozen=True)
class Optimised:
    """The scenario that a search wrote, which can be used as a path.

    `report` gives the gain, and `results` has the runs that confirm it.
    """

    path: Path
    report: str
    results: Results

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return self.report


def optimise(
    scenario: PathLike,
    policy: str,
    out: PathLike,
    set: Mapping[str, Any] | None = None,
    *,
    runs: int | None = None,
    jobs: int | None = None,
    aim: str | None = None,
    fix: str | Sequence[str] = (),
    cycle: tuple[float, float] | None = None,
    min_green: float | None = None,
    tune: Mapping[str, tuple[float, float]] | None = None,
    observed: PathLike | None = None,
    overwrite: bool = False,
    policies: Policies | None = None,
    clusterers: Clusterers | None = None,
    schedulers: Schedulers | None = None,
) -> Optimised:
    """Does what `junctura optimise` does, for a scenario file.

    The options are the command's flags, with bounds as pairs: `tune={"period": (2, 6)}`.
    `policies`, `clusterers` and `schedulers` are as for `run`.

    Raises:
        ScenarioError: For bad input.
        StorageError: If the folder cannot be written.
    """
    parts = Parts(policies, clusterers, schedulers)
    source = parts.added_to(Source(os.fspath(scenario), "").setting(set or {}))
    flags = {
        "set": list(source.overrides),
        "runs": runs,
        "jobs": 1 if parts and jobs is None else jobs,
        "aim": aim,
        "fix": [fix] if isinstance(fix, str) else list(fix),
        "cycle": cycle and f"{cycle[0]}..{cycle[1]}",
        "min_green": min_green,
        "tune": [f"{key}={low}..{high}" for key, (low, high) in (tune or {}).items()],
        "observed": observed and os.fspath(observed),
        "overwrite": overwrite,
    }
    with source.plain_errors():
        done = parts.command("optimise", source.path, policy=policy, out=os.fspath(out), **flags)
    for remark in done[2]:
        if remark.startswith("warning: "):
            warnings.warn(remark.removeprefix("warning: "), JuncturaWarning, stacklevel=2)
    return Optimised(Path(out) / "scenario.toml", done[1], Results(Path(out) / "results", parts))

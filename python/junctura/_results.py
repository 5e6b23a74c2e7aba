"""A results folder."""

import dataclasses
import io
import os
import shutil
import tempfile
import warnings
import weakref
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any, Literal

import polars as pl

from . import _forks
from ._errors import JuncturaWarning, SafetyWarning, ScenarioError
from ._parts import Clusterers, Parts, Policies, Schedulers
from ._source import PathLike


class Summary(pl.DataFrame):
    """A summary as a frame. It prints as the command's table does, with the notes."""

    text: str = ""
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.text or super().__str__()

    def _repr_html_(self, **options: Any) -> str:
        return f"<pre>{escape(self.text)}</pre>" if self.text else super()._repr_html_(**options)


@dataclasses.dataclass(frozen=True)
class Report:
    """The page with the charts and the replay. In a notebook it shows in a frame."""

    path: Path
    html: str = dataclasses.field(repr=False)
    # Keeps a temporary folder, and so the file, for as long as the report.
    _results: "Results" = dataclasses.field(repr=False)

    def __fspath__(self) -> str:
        return str(self.path)

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 900px; border: 0"
        page = escape(self.html)
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


class Results:
    """The runs in a folder. Each table is read afresh, as a polars frame in the order of `run`."""

    def __init__(self, folder: PathLike | None, parts: Parts) -> None:
        if folder is None:
            folder = tempfile.mkdtemp(prefix="junctura-")
            weakref.finalize(self, _remove, folder, os.getpid())
        self.path = Path(folder).absolute()
        """The folder. If none was asked for, it is deleted with this object."""
        self._parts = parts

    def table(self, name: str) -> pl.DataFrame:
        """Any table by its name, such as `bubbles`, `schedules` or `stays`."""
        return _frame(lambda: self._read(name))

    def _read(self, name: str) -> pl.DataFrame:
        rows = self._scan(name)
        # A process that was killed may have left rows of runs that it never committed.
        rows = rows.join(
            self._scan("runs").select("run"), on="run", how="semi", maintain_order="left"
        )
        if name == "vehicles" and "automated" not in rows.collect_schema():
            rows = rows.join(self._automated(), on=["run", "vehicle"], maintain_order="left")
        is_by_vehicle = name in ("vehicles", "crossings", "segments", "stays")
        keys = ["run", "vehicle"] if is_by_vehicle else ["run"]
        return rows.sort(keys, maintain_order=True).collect()

    def _automated(self) -> pl.LazyFrame:
        """Format 1 does not store this column, and the export works it out from the classes."""
        types = {"run": pl.Int64, "vehicle": pl.Int64, "automated": pl.Boolean}
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "vehicles.csv"
            self._parts.command("export", self.path, table="vehicles", out=file)
            rows = file.read_bytes()
        frame = pl.read_csv(rows, columns=list(types), schema_overrides=types, infer_schema=False)
        return frame.lazy()

    def _scan(self, name: str) -> pl.LazyFrame:
        files = sorted((self.path / name).glob("*.parquet"))
        if not files:
            hint = "; run with trajectories=True" if name in ("segments", "stays") else ""
            raise ScenarioError(f"{self.path} has no table `{name}`{hint}")
        return pl.scan_parquet(files, glob=False)

    @property
    def runs(self) -> pl.DataFrame:
        """A row for each policy, sweep point and replication."""
        return self.table("runs")

    @property
    def vehicles(self) -> pl.DataFrame:
        """A row for each arrival."""
        return self.table("vehicles")

    @property
    def crossings(self) -> pl.DataFrame:
        """In a network, a row for each junction that a vehicle crossed."""
        return self.table("crossings")

    @property
    def segments(self) -> pl.DataFrame:
        """A row for each stretch of constant acceleration, if trajectories were stored."""
        return self.table("segments")

    @property
    def phases(self) -> pl.DataFrame:
        """A row for each change of the lights."""
        return self.table("phases")

    @property
    def pedestrians(self) -> pl.DataFrame:
        """A row for each person and crosswalk."""
        return self.table("pedestrians")

    @property
    def bus_stops(self) -> pl.DataFrame:
        """A row for each call of a bus at a stop."""
        return self.table("bus_stops")

    @property
    def violations(self) -> pl.DataFrame:
        """A row for each finding of the audit."""
        return self.table("violations")

    def summary(
        self,
        by: Literal["movement", "branch", "junction"] | None = None,
        *,
        baseline: str | None = None,
        units: Literal["si", "us"] | None = None,
        period: float | str | None = None,
    ) -> Summary:
        """The paired comparison of the policies, or with `by` the engineer's table.

        `period`, such as `"15 min"`, gives that table a row for each period.
        """
        flags = {"by": by, "baseline": baseline, "units": units, "period": period}
        _, rows, notes, _ = self._parts.command("summary", self.path, format="csv", **flags)
        names = dict.fromkeys(["policy", "junction", "queue_head", "period"], pl.String)
        types = {name: names[name] for name in rows.split("\n")[0].split(",") if name in names}
        frame = _frame(
            lambda: pl.read_csv(io.StringIO(rows), infer_schema_length=None, schema_overrides=types)
        )
        summary = Summary(frame)
        summary.text = self._parts.command("summary", self.path, **flags)[1]
        summary.notes = tuple(notes)
        return summary

    def report(self, out: PathLike | None = None, **flags: object) -> Report:
        """Writes the report, by default into the folder. `flags` are the command's, as `run=3`."""
        _, path, remarks, _ = self._parts.command("report", self.path, out=out, **flags)
        _pass_on_warnings(remarks)
        page = Path(path.removesuffix("\n"))
        return Report(page, page.read_text(encoding="utf-8"), self)

    def audit(self) -> bool:
        """Checks the runs with the second audit, and says whether they pass. If not, it warns.

        It also warns if runs of another model cannot be repeated, and so are checked only in part.
        """
        status, output, remarks, error = self._parts.command("audit", self.path)
        _pass_on_warnings(remarks)
        if status != 0:
            warnings.warn(f"{error}\n{output}", SafetyWarning, stacklevel=2)
        return status == 0

    def _warn_if_unsafe(self) -> None:
        if count := self.runs["violations"].sum():
            first = self.violations.row(0, named=True)
            warnings.warn(
                f"the audit found {count} violation(s); see `violations`. The first is in run "
                f"{first['run']} at {first['time']:.3f} s: {first['kind']}: {first['detail']}",
                SafetyWarning,
                stacklevel=3,
            )

    def __repr__(self) -> str:
        return f"Results({str(self.path)!r})"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def _remove(folder: str, owner: int) -> None:
    """A forked child leaves its parent's temporary folder alone."""
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def _frame(read: Callable[[], pl.DataFrame]) -> pl.DataFrame:
    """Reads a frame, even in a process whose polars has lost its threads."""
    if not _forks.has_lost_threads:
        return read()
    columns = _forks.in_new_process(lambda: [(it.name, it.to_list(), it.dtype) for it in read()])
    return pl.DataFrame([pl.Series(*column) for column in columns])


def _pass_on_warnings(remarks: list[str]) -> None:
    for remark in remarks:
        if remark.startswith("warning: "):
            warnings.warn(remark.removeprefix("warning: "), JuncturaWarning, stacklevel=3)


def open(
    folder: PathLike,
    *,
    policies: Policies | None = None,
    clusterers: Clusterers | None = None,
    schedulers: Schedulers | None = None,
) -> Results:
    """Opens stored results, and checks every file against its checksum.

    Python's parts are needed only to replay their runs, and only if no trajectories were stored.
    """
    parts = Parts(policies, clusterers, schedulers)
    parts.command("summary", folder)
    return Results(folder, parts)

"""Checks that other programs can read what junctura writes.

Every table must open in polars, pyarrow and DuckDB; the XML exports must be valid against SUMO's
schemas; and the shipped scenarios must be valid against `junctura schema`.
"""

import json
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import duckdb
import jsonschema
import polars
import pyarrow.parquet
from lxml import etree

import sumo_peer

EXAMPLES = Path(__file__).resolve().parents[2] / "scenarios" / "examples"
TABLES = ["runs", "vehicles", "segments", "bubbles", "schedules", "phases", "violations"]
NETWORK_TABLES = ["runs", "vehicles", "crossings", "stays", "phases"]
GRID = "network = { kind = 'grid', rows = 2, columns = 2 }\npolicy.kind = 'signal'\nstop.time = 400"


def require(holds: bool, fault: str) -> None:
    if not holds:
        sys.exit(fault)


def check_tables(binary: Path, results: Path, tables: list[str]) -> None:
    for table in tables:
        files = f"{results}/{table}/*.parquet"
        frame = polars.read_parquet(files)
        exported = subprocess.check_output([binary, "export", results, "--table", table])
        rows = frame.rows()
        require(
            len(rows) == exported.count(b"\n") - 1,
            f"{table}: polars and the CSV export differ in length",
        )
        require(bool(rows) != (table == "violations"), f"{table} has {len(rows)} rows")
        arrow = [
            tuple(row.values()) for row in pyarrow.parquet.read_table(results / table).to_pylist()
        ]
        require(arrow == rows, f"{table}: pyarrow and polars differ")
        require(duckdb.read_parquet(files).fetchall() == rows, f"{table}: DuckDB and polars differ")
        print(f"{table}: {len(rows)} rows in polars, pyarrow and DuckDB")


def check_xml(binary: Path, results: Path) -> None:
    for name, element in [("tripinfo", "tripinfo"), ("fcd", "timestep/vehicle")]:
        schema = etree.XMLSchema(
            etree.parse(sumo_peer.home() / "data" / "xsd" / f"{name}_file.xsd")
        )
        document = etree.fromstring(
            subprocess.check_output([binary, "export", results, "--format", name])
        )
        schema.assertValid(document)
        require(len(document.findall(element)) > 100, f"{name} is nearly empty")
        print(f"{name}: valid")


def check_schema(binary: Path) -> None:
    validator = jsonschema.Draft7Validator(json.loads(subprocess.check_output([binary, "schema"])))
    for path in sorted(EXAMPLES.glob("*.toml")):
        validator.validate(tomllib.loads(path.read_text()))
    require(
        not validator.is_valid({"policy": [{"kind": "hd", "green": 1}]}),
        "the schema accepts a wrong option",
    )
    print("the shipped scenarios: valid")


def main() -> None:
    binary = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder:
        results = Path(folder) / "results"
        settings = [
            "--set",
            "replications=1",
            "--set",
            "sweep.vehicle.braking=[4, 4.5]",
            "--set",
            "stop.time=400",
        ]
        run: list[str | Path] = [
            binary,
            "run",
            EXAMPLES / "arterial.toml",
            "--out",
            results,
            "--trajectories",
        ]
        sumo_peer.measure([*run, *settings], Path(folder))
        check_tables(binary, results, TABLES)
        check_xml(binary, results)

        grid = Path(folder) / "grid"
        grid.with_suffix(".toml").write_text(GRID)
        run = [binary, "run", "grid.toml", "--out", grid, "--trajectories"]
        sumo_peer.measure(run, Path(folder))
        check_tables(binary, grid, NETWORK_TABLES)
        check_xml(binary, grid)
    check_schema(binary)


if __name__ == "__main__":
    main()

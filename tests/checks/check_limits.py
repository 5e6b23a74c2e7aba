"""Tries files at and past each limit on size, under a cap on memory and on CPU time.

A file at a limit must work, and one past it must be refused with a message that names the limit.
Prints a Markdown table of what each took.
"""

import argparse
import gzip
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import limit_files as make
from limit_files import MIB

MEMORY = 4 << 30
# CPU seconds for one command.
TIME = 120
REFUSED = 2

RUN = "run s.toml --out results --jobs 1"
CHECK = "check s.toml"
IMPORT = "import a --out site"
IMPORT_NETWORK = "import a b --network --out site"
CHECK_IMPORT = "check site/scenario.toml"
ON_NETWORK = """network = { kind = 'file', path = 'network.toml' }
demand = { kind = 'file', path = 'trips.csv' }
policy.kind = 'actuated'
"""
# As many of `make.stars` as the limit on paths that meet allows.
STARS = 649
HEAD = "time,NBL,NBT\n7:00,1,2\n"

Files = Mapping[str, str | bytes]


@dataclass(frozen=True)
class Trial:
    files: Callable[[], Files]
    commands: list[str]
    # Words of the last command's error, or None if it must work.
    refusal: str | None = None


def on_network(network: str | bytes, trips: str | bytes) -> Files:
    return {"s.toml": ON_NETWORK, "network.toml": network, "trips.csv": trips}


def grid(rows: int) -> Files:
    network = f"network = {{ kind = 'grid', rows = {rows}, columns = 100 }}"
    return {"s.toml": f"{network}\ndemand = {{ rate = 60, duration = 60 }}\npolicy.kind = 'signal'"}


def stars(count: int, points: int) -> Files:
    return on_network(make.stars(count, points), "time,route\n0,0.0-0 0-0.1\n")


def small(trips: str | bytes) -> Files:
    return on_network(make.network(3, 24), trips)


def pair(files: tuple[str, str]) -> Files:
    return dict(zip("ab", files, strict=True))


def one(file: Callable[[], str | bytes], refusal: str | None = None) -> Trial:
    return Trial(lambda: {"a": file()}, [IMPORT], refusal)


def in_net(complete: Callable[[str], str | bytes], refusal: str) -> Trial:
    """A small SUMO network, with a different ending."""
    net, routes = make.sumo(2)
    start = net.removesuffix("</net>")
    return Trial(lambda: {"a": complete(start), "b": routes}, [IMPORT_NETWORK], refusal)


def past(files: Callable[[], Files], refusal: str) -> Trial:
    return Trial(files, [CHECK], refusal)


def network_of(unit: str, refusal: str, start: str = "", mebibytes: int = 60) -> Trial:
    return past(lambda: on_network(make.packed(start, unit, mebibytes), ""), refusal)


def numbered(line: str, count: int) -> str:
    return "".join(line.format(f"{number:x}") for number in range(count))


def manifest_of(start: str, unit: str, end: str, refusal: str) -> Trial:
    return Trial(
        lambda: {"junctura.json": start + unit * (200 * MIB // len(unit)) + end},
        ["summary ."],
        refusal,
    )


def short_trips(count: int) -> str:
    return "time,route\n" + "0,0_0-1_0 1_0-2_0\n" * count


NETWORKS = {
    "a grid of 10,000 junctions": Trial(lambda: grid(100), [RUN]),
    "a grid of 10,100": past(lambda: grid(101), "10000"),
    "10,000 junctions, 50,000 links and 200 trips": Trial(
        lambda: on_network(make.network(100, 50_000), make.trips(100, 200)), [RUN]
    ),
    "routes there from 2,000 links": Trial(
        lambda: on_network(make.network(100, 50_000), make.trips(100, 2000)), [CHECK]
    ),
    "10,001 junctions": past(lambda: on_network(make.network(100, 50_000, 1), ""), "10000"),
    "50,001 links": past(lambda: on_network(make.network(100, 50_001), ""), "50000"),
    "50,002 links, as two-way roads": past(
        lambda: on_network(
            make.network(100, 25_001).replace("{ from", "{ two_way = true, from"), ""
        ),
        "50000",
    ),
    "1.5 million pairs of paths that meet": Trial(lambda: stars(STARS, 2), [RUN]),
    "more pairs": past(lambda: stars(STARS + 1, 2), "1500000"),
    "connections of 200 points": Trial(lambda: stars(10, 200), [RUN]),
    "connections of 5,000 points": past(lambda: stars(1, 5000), "200"),
    "a route of 2 million links": Trial(lambda: small(make.laps(2_000_000)), [RUN]),
    "a route of 3 million links": past(lambda: small(make.laps(3_000_000)), "16 MiB"),
    "2 million trips": Trial(lambda: small(short_trips(2_000_000)), [CHECK]),
    "a gzip file of 50 million trips": past(
        lambda: small(make.packed("time,route\n", "0,0_0-1_0 1_0-2_0\n", 900)), "2000000"
    ),
    "a network file of 64 MiB of numbers": past(
        lambda: on_network(make.packed("link = [", "1,", 64, "]"), ""), "values"
    ),
    "a network file of 1 GiB": past(lambda: on_network(make.packed("", " ", 1024), ""), "64 MiB"),
    "a scenario of 1 GiB": past(lambda: {"s.toml": make.packed("", " ", 1024)}, "16 MiB"),
}
DEEP_KEY = "{}" + ".a" * 70 + "=1\n"
NONSENSE = {
    "a network file of lines of numbers": network_of("1\n", "line 1:"),
    "a network file of one line of numbers": network_of("1 ", "24000000"),
    "a network file of blank lines": network_of("\n", "24000000"),
    "a network file of fewer numbers": network_of("1\n", "line 1:", mebibytes=22),
    "a network file of empty tables": network_of("[[link]]\n", "24000000"),
    "a network file of dotted keys": past(
        lambda: on_network(numbered(DEEP_KEY, 400_000), ""), "24000000"
    ),
    "a network file of 6 million keys": past(
        lambda: on_network(numbered("{}=1\n", 5_999_000), ""), "line 1:"
    ),
    "a network file of a million tables, and numbers": past(
        lambda: on_network(numbered(DEEP_KEY, 14_000) + f"z = [{'1,' * 6_000_000}]", ""), "line 1:"
    ),
    "a scenario file of numbers": past(lambda: {"s.toml": make.packed("", "1\n", 16)}, "line 1:"),
    "a scenario file of one list": past(
        lambda: {"s.toml": make.packed("a = [", "1,", 16, "]")}, "12000000"
    ),
    "a scenario file of dotted keys": past(
        lambda: {"s.toml": numbered(DEEP_KEY, 110_000)}, "12000000"
    ),
    "a scenario file of many tables, and numbers": past(
        lambda: {"s.toml": numbered(DEEP_KEY, 4000) + f"z = [{'1,' * 4_300_000}]"}, "line 1:"
    ),
    "a scenario file of a million tables": past(
        lambda: {"s.toml": numbered(DEEP_KEY, 14_000)}, "line 1:"
    ),
    "a manifest file of numbers": manifest_of("", "1\n", "", "line 1"),
    "a manifest file of lists": manifest_of('{"format":1,"points":[', "[1],", "[]]}", "8000000"),
    "a JSON file of numbers": Trial(
        lambda: {"a": make.packed('{"roads":[', "1,", 60, "1]}"), "b": make.cityflow(2)[1]},
        [IMPORT_NETWORK],
        "line 1",
    ),
    "a JSON file of blank lines": one(lambda: make.packed("{", "\n", 60), "line"),
}
IMPORTS = {
    "SUMO, 10,000 junctions": Trial(lambda: pair(make.sumo(100)), [IMPORT_NETWORK, CHECK_IMPORT]),
    "SUMO, 10,201": Trial(lambda: pair(make.sumo(101)), [IMPORT_NETWORK], "10000"),
    "CityFlow, 10,000": Trial(lambda: pair(make.cityflow(100)), [IMPORT_NETWORK, CHECK_IMPORT]),
    "CityFlow, 10,201": Trial(lambda: pair(make.cityflow(101)), [IMPORT_NETWORK], "10000"),
    "UTDF, 10,000": Trial(
        lambda: pair((make.utdf(100), "")), ["import a --network --out site", CHECK_IMPORT]
    ),
    "UTDF, 10,404": Trial(
        lambda: pair((make.utdf(102), "")), ["import a --network --out site"], "10000"
    ),
}
ARCHIVES = {
    "gzip of 1 GiB": one(lambda: make.packed(HEAD, "#" + " " * 999 + "\n", 1024)),
    "gzip of 1 GiB, with Windows line ends": one(
        lambda: make.packed(HEAD, "#" + " " * 999 + "\r\n", 1024)
    ),
    "gzip of 1 GiB, in a code page": one(
        lambda: make.packed(HEAD, "#" + " " * 999 + "\n", 1024) + gzip.compress(b"# caf\xe9\n")
    ),
    "gzip of 100 GiB": one(lambda: make.packed(HEAD, " ", 102_400), "1 GiB"),
    "gzip of one row of 1 GiB": one(lambda: make.packed(HEAD, ",", 1024), "16 MiB"),
    "gzip of one first row of 1 GiB": one(lambda: make.packed("", "a,", 1024), "16 MiB"),
    "gzip of 1 GiB of counts": one(lambda: make.packed(HEAD, "7:00,1,2\n", 1024), "4000000"),
    "gzip of 1 GiB of arrivals": one(lambda: make.packed("time,branch\n", "1,N\n", 1024), "limit"),
    "gzip of 16 million XML elements": in_net(
        lambda start: make.packed(start, "<a/>", 64, "</net>"), "elements"
    ),
    "gzip of 250 million in one element": in_net(
        lambda start: make.packed(f"{start}<a>", "<a/>", 1024, "</a></net>"), "elements"
    ),
    "gzip of 30 million SUMO trips": Trial(
        lambda: {
            "a": make.sumo(2)[0],
            "b": make.packed(
                "<routes>",
                '<trip id="a" depart="0" from="0_0-0_1" to="0_1-1_1"/>',
                1024,
                "</routes>",
            ),
        },
        [IMPORT_NETWORK],
        "limit",
    ),
    "gzip of a JSON list": Trial(
        lambda: {"a": make.cityflow(2)[0], "b": make.packed('[{"route":[', '"",', 1024, '""]}]')},
        [IMPORT_NETWORK],
        "limit",
    ),
}
WORKBOOKS = {
    "xlsx of 256 MiB": one(lambda: make.xlsx([b"<row/>".ljust(1024) * 1024] * 255)),
    "xlsx of 257 MiB": one(lambda: make.xlsx([b" " * MIB] * 257), "256 MiB"),
    "xlsx of 50 million shared strings": one(
        lambda: make.xlsx([], [b"<sst>", *[b"<si/>" * (MIB // 5)] * 250, b"</sst>"])
    ),
    "xlsx that claims 4 billion strings": one(
        lambda: make.xlsx([], [b'<sst count="4000000000" uniqueCount="4000000000"></sst>'])
    ),
    "xlsx that repeats a long string": one(
        lambda: make.xlsx(
            [b'<row><c t="s"><v>0</v></c></row>' * 100_000],
            [b"<sst><si><t>", b"x" * MIB, b"</t></si></sst>"],
        ),
        "256 MiB",
    ),
    "xlsx with a far cell": one(
        lambda: make.xlsx([b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>']), "1048576"
    ),
    "xlsb": one(lambda: make.xlsb(None)),
    "xlsb with a far cell": one(lambda: make.xlsb((9000, 9999))),
    "xls": one(lambda: make.xls(None)),
    "xls with a far cell": one(lambda: make.xls((65_535, 255))),
    "xls with a cell off the sheet": one(lambda: make.xls((65_535, 1500)), "cells"),
    "ods, with empty rows to the end": one(
        lambda: make.ods(make.ods_row([], 1_048_000, skipped=16_384))
    ),
    "ods with a far cell": one(
        lambda: make.ods(make.ods_row([], 9000) + make.ods_row(["note"], skipped=9999)), "cells"
    ),
    "ods that repeats a cell": one(lambda: make.ods(make.ods_row(["1"], 9000, 9000)), "cells"),
    "ods that repeats a long string": one(
        lambda: make.ods(make.ods_row(["x" * MIB], 100, 100)), "256 MiB"
    ),
}
NESTING = {
    "TOML nested a million deep": past(lambda: on_network("link = " + "[" * MIB, ""), "line 1"),
    "a TOML key of a million parts": past(lambda: on_network("a." * MIB + "a = 1", ""), "network"),
    "XML nested a million deep": in_net(lambda start: start + "<a>" * MIB, "deeply"),
    "JSON nested a million deep": one(lambda: '{"roads":' + "[" * MIB, "line 1"),
    "xlsx nested a million deep": one(lambda: make.xlsx([b"<a>" * MIB, b"</a>" * MIB])),
    "gzip within gzip": one(lambda: gzip.compress(make.packed(HEAD, " ", 1)), "gzip"),
}
TRIALS = NETWORKS | NONSENSE | IMPORTS | ARCHIVES | WORKBOOKS | NESTING


def write_files(title: str, folder: Path) -> None:
    for name, contents in TRIALS[title].files().items():
        (folder / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)


def cap() -> None:
    for limit, most in [(resource.RLIMIT_AS, MEMORY), (resource.RLIMIT_CPU, TIME)]:
        resource.setrlimit(limit, (most, most))


def attempt(binary: Path, title: str, folder: Path) -> bool:
    # A child's peak memory starts from this process's, so the files are made in another.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(write_files, title, folder).result()
    trial, seconds, peak, log = TRIALS[title], 0.0, 0, folder / "log.txt"
    for command in trial.commands:
        with log.open("w") as output:
            line = [str(binary), *command.split()]
            child = subprocess.Popen(line, cwd=folder, stdout=output, stderr=output, preexec_fn=cap)
            _, status, usage = os.wait4(child.pid, 0)
        child.returncode = status = os.waitstatus_to_exitcode(status)
        seconds, peak = seconds + usage.ru_utime + usage.ru_stime, max(peak, usage.ru_maxrss)
        if status:
            break
    said = log.read_text(errors="replace")
    refused = status == REFUSED and len(said) < 2000 and (trial.refusal or "") in said
    passed = refused if trial.refusal else status == 0
    verdict = "refused" if trial.refusal else "works"
    verdict = verdict if passed else f"FAILED with status {status}: {said[:300]!r}"
    print(f"| {title} | {verdict} | {seconds:.1f} | {peak >> 10} |", flush=True)
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("words", nargs="*", help="only the trials with one of these in their title")
    arguments = parser.parse_args()
    titles = [it for it in TRIALS if any(word in it for word in arguments.words or [""])]
    print("| file | result | CPU time, s | peak memory, MiB |\n|---|---|---|---|")
    failures = 0
    for title in titles:
        with tempfile.TemporaryDirectory() as folder:
            failures += not attempt(arguments.binary.resolve(), title, Path(folder))
    if failures or not titles:
        sys.exit(f"{failures} of {len(titles)} trials failed")


if __name__ == "__main__":
    main()

"""The paper's intersection in SUMO, for the benchmark and the validation.

Four single lanes of 210 m, a 12 m box, no turns and 60 km/h. A trip ends when the vehicle's rear
leaves the box, as in junctura. Needs PyPI's `eclipse-sumo`.
"""

import importlib.util
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

BRANCHES = {"north": (0, 1), "east": (1, 0), "south": (0, -1), "west": (-1, 0)}
SPEED_LIMIT = 60 / 3.6
APPROACH = 210
HALF_BOX = 6
# Without this, SUMO may look for its schemas on the web.
OFFLINE = ["--xml-validation", "never"]


@dataclass(frozen=True)
class Usage:
    """What a finished process took."""

    cpu: float
    wall: float
    peak_mib: float


@dataclass(frozen=True)
class Signal:
    """A round robin over the four branches."""

    green: float
    yellow: float
    all_red: float


def measure(command: Sequence[str | Path], folder: Path) -> Usage:
    """Runs a command to its end, and exits with its output if it fails."""
    log_path = folder / "log.txt"
    with log_path.open("w") as log:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
    process.returncode = status
    if status:
        sys.exit(f"{command[0]} failed:\n{log_path.read_text()}")
    return Usage(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss / 1024)


def home() -> Path:
    """The folder that holds SUMO's programs and schemas."""
    spec = importlib.util.find_spec("sumo")
    if spec is None or spec.origin is None:
        sys.exit("SUMO is missing: pip install -r tests/checks/requirements.txt")
    return Path(os.environ.setdefault("SUMO_HOME", str(Path(spec.origin).parent)))


def write_xml(path: Path, root: str, lines: Iterable[str]) -> None:
    path.write_text("\n".join([f"<{root}>", *lines, f"</{root}>\n"]))


def opposite(branch: str) -> str:
    names = list(BRANCHES)
    return names[(names.index(branch) + 2) % 4]


def build_network(folder: Path, signal: Signal) -> None:
    """Writes `net.xml`."""
    reach = APPROACH + HALF_BOX
    corners = " ".join(
        f"{x * HALF_BOX},{y * HALF_BOX}" for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1)]
    )
    nodes = [f'<node id="centre" x="0" y="0" type="traffic_light" shape="{corners}"/>']
    edges, links, phases = [], [], []
    for index, (name, (x, y)) in enumerate(BRANCHES.items()):
        nodes.append(f'<node id="{name}" x="{x * reach}" y="{y * reach}"/>')
        edges.append(
            f'<edge id="{name}_in" from="{name}" to="centre" numLanes="1" speed="{SPEED_LIMIT}"/>'
        )
        edges.append(
            f'<edge id="{name}_out" from="centre" to="{name}" numLanes="1" speed="{SPEED_LIMIT}"/>'
        )
        links.append(
            f'<connection from="{name}_in" to="{opposite(name)}_out" fromLane="0" toLane="0"'
        )
        for light, duration in [("G", signal.green), ("y", signal.yellow), ("r", signal.all_red)]:
            if duration > 0:
                state = "r" * index + light + "r" * (3 - index)
                phases.append(f'<phase duration="{duration}" state="{state}"/>')
    program = [
        '<tlLogic id="centre" type="static" programID="0" offset="0">',
        *phases,
        "</tlLogic>",
    ]
    signalled = [f'{link} tl="centre" linkIndex="{index}"/>' for index, link in enumerate(links)]
    write_xml(folder / "nod.xml", "nodes", nodes)
    write_xml(folder / "edg.xml", "edges", edges)
    write_xml(folder / "con.xml", "connections", [f"{link}/>" for link in links])
    write_xml(folder / "tll.xml", "tlLogics", program + signalled)
    files = ["-n", "nod.xml", "-e", "edg.xml", "-x", "con.xml", "-i", "tll.xml", "-o", "net.xml"]
    options = ["--no-turnarounds", "--offset.disable-normalization", "--precision", "4"]
    measure([home() / "bin" / "netconvert", *files, *options, *OFFLINE], folder)


def write_routes(folder: Path, vehicle_type: dict[str, float], demand: Iterable[str]) -> None:
    """Writes `rou.xml`, for drivers with no noise. A route is named for its branch."""
    attributes = " ".join(f'{name}="{value}"' for name, value in vehicle_type.items())
    routes = [f'<route id="{name}" edges="{name}_in {opposite(name)}_out"/>' for name in BRANCHES]
    write_xml(
        folder / "rou.xml",
        "routes",
        [f'<vType id="car" {attributes} sigma="0" speedDev="0"/>', *routes, *demand],
    )


def run(folder: Path, step: float, options: Sequence[str]) -> Usage:
    """Runs SUMO on the files in `folder`, writing a row for each vehicle to `tripinfo.xml`."""
    files = ["-n", "net.xml", "-r", "rou.xml", "--tripinfo-output", "tripinfo.xml"]
    settings = [
        "--step-length",
        str(step),
        "--seed",
        "1",
        "--no-step-log",
        "--time-to-teleport",
        "-1",
    ]
    return measure([home() / "bin" / "sumo", *files, *settings, *options, *OFFLINE], folder)

"""The public networks, as the validation and the benchmark import them and give them to SUMO."""

import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import sumo_peer
from sumo_peer import Usage

# Each network's files, within the folder that holds them all.
FILES = {
    "cologne8": ["cologne8/cologne8.sumocfg"],
    "grid4x4": ["grid4x4/grid4x4.sumocfg"],
    "ingolstadt21-routed": ["ingolstadt21/ingolstadt21-routed.sumocfg"],
    "ingolstadt21": ["ingolstadt21/ingolstadt21.sumocfg"],
    "hangzhou4x4": ["hangzhou4x4/roadnet_4_4.json", "hangzhou4x4/anon_4_4_hangzhou_real.json"],
    "jinan3x4": ["jinan3x4/roadnet_3_4.json", "jinan3x4/anon_3_4_jinan_real.json"],
    "acosta": [
        f"bologna-acosta/acosta{part}.xml"
        for part in ("_buslanes.net", ".rou", "_vtypes.add", "_tls.add")
    ],
    "acosta-buses": ["bologna-acosta/run.sumocfg"],
    "acosta-people": ["bologna-acosta-people/run.sumocfg"],
    "tempe": ["tempe/UTDF.csv"],
}
QUIET = [*sumo_peer.OFFLINE, "--no-step-log", "--no-warnings"]


def import_network(binary: Path, source: Path, name: str, folder: Path, *options: str) -> Path:
    """Returns the scenario file."""
    files = [source / file for file in FILES[name]]
    command: list[str | Path] = [binary, "import", *files, "--network", "--out", folder / name]
    subprocess.run([*command, *options], check=True, stdout=subprocess.DEVNULL)
    return folder / name / "scenario.toml"


def run_sumo(source: Path, name: str, step: float, folder: Path) -> tuple[Usage, float]:
    """Runs SUMO until it is empty, with no driver noise and with routes found beforehand.

    Returns what that took, and the mean trip time with the wait to enter.
    """
    config = source / FILES[name][0]
    settings = {element.tag: element.get("value", "") for element in ET.parse(config).iter()}
    net, trips = config.parent / settings["net-file"], config.parent / settings["route-files"]
    tools = sumo_peer.home() / "bin"
    routing: list[str | Path] = ["-n", net, "-r", trips, "-o", "rou.xml", "--skip-new-routes"]
    sumo_peer.measure([tools / "duarouter", *routing, *QUIET], folder)

    routes = ET.parse(folder / "rou.xml")
    routes.getroot().insert(0, ET.Element("vType", id="DEFAULT_VEHTYPE"))
    for vehicle_type in routes.iter("vType"):
        vehicle_type.attrib.update(sigma="0", speedDev="0")
    routes.write(folder / "rou.xml")

    files: list[str | Path] = ["-n", net, "-r", "rou.xml", "--tripinfo-output", "tripinfo.xml"]
    clock = ["--begin", settings["begin"], "--step-length", str(step), "--seed", "1"]
    usage = sumo_peer.measure([tools / "sumo", *files, *clock, *QUIET], folder)
    done = [trip.attrib for trip in ET.parse(folder / "tripinfo.xml").iter("tripinfo")]
    total = sum(float(trip["duration"]) + float(trip["departDelay"]) for trip in done)
    return usage, total / len(done)

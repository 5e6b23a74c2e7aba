"""Times junctura against SUMO on the same intersection, trip and demand, and checks how it scales.

Both write a row for each vehicle, and the times are of whole processes. Prints Markdown tables.
"""

import argparse
import csv
import io
import os
import shutil
import statistics
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import sumo_peer
from sumo_peer import Usage

MIXED = Path(__file__).resolve().parents[2] / "scenarios/examples/mixed.toml"
LIGHT = 300
POLICIES = {
    "signal": "policy.kind = 'signal'",
    "hd": "policy.kind = 'hd'",
    "hd, prefix": "policy = { kind = 'hd', freeze = 'prefix' }",
    "platoon": "policy.kind = 'platoon'",
    "signal, human": "policy.kind = 'signal'\nvehicle.preset = 'human'",
    "all-way-stop": "policy.kind = 'all-way-stop'",
}
# For a policy that LIGHT would overload. It is not compared with SUMO there.
LIGHTER = {"all-way-stop": 100}
# veh/h a branch that each policy cannot serve.
OVERLOAD = dict.fromkeys(POLICIES, 1000) | {"signal": 4000, "platoon": 4000}


@dataclass(frozen=True)
class Result:
    """The fastest of several tries, which is the least disturbed by other work."""

    usage: Usage
    vehicles: int
    events: int = 0

    @property
    def speed(self) -> float:
        return self.vehicles / self.usage.cpu

    @property
    def micros(self) -> float:
        return 1e6 / self.speed


@dataclass(frozen=True)
class Bench:
    binary: Path
    folder: Path
    tries: int
    scale: float

    def once(self, scenario: str, jobs: int = 1) -> Usage:
        (self.folder / "s.toml").write_text(scenario)
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        return sumo_peer.measure(
            [self.binary, "run", "s.toml", "--out", "out", "--jobs", str(jobs)], self.folder
        )

    def scenario(self, policy: str, rate: float, vehicles: float) -> str:
        duration = vehicles * self.scale * 900 / rate
        return f"{POLICIES[policy]}\ndemand = {{ rate = {rate}, duration = {duration} }}"

    def junctura(self, policy: str, rate: float, vehicles: float) -> Result:
        scenario = self.scenario(policy, rate, vehicles)
        usage = min((self.once(scenario) for _ in range(self.tries)), key=lambda usage: usage.cpu)
        table = subprocess.check_output(
            [self.binary, "export", "out", "--table", "runs"], cwd=self.folder, text=True
        )
        row = next(csv.DictReader(io.StringIO(table)))
        return Result(usage, int(row["exited"]), int(row["events"]))

    def sumo(self, rate: float, hours: float, step: float, *options: str) -> Result:
        end = max(hours * self.scale, 0.1) * 3600
        flows = [
            f'<flow id="{name}" type="car" route="{name}" end="{end}" period="exp({rate / 3600})" '
            'departPos="0" departSpeed="max" arrivalPos="4"/>'
            for name in sumo_peer.BRANCHES
        ]
        sumo_peer.build_network(self.folder, sumo_peer.Signal(green=10, yellow=3, all_red=0))
        sumo_peer.write_routes(self.folder, {"length": 4, "accel": 3, "decel": 4}, flows)
        tries = (
            sumo_peer.run(self.folder, step, ["--end", str(end), *options])
            for _ in range(self.tries)
        )
        usage = min(tries, key=lambda usage: usage.cpu)
        # A child's peak memory starts from this process's, so the file is not read whole.
        with (self.folder / "tripinfo.xml").open() as lines:
            return Result(usage, sum("<tripinfo " in line for line in lines))


def table(header: str, rows: list[str]) -> None:
    print(
        f"| {header} |",
        "|---" * (header.count("|") + 1) + "|",
        *(f"| {row} |" for row in rows),
        "",
        sep="\n",
        flush=True,
    )


def against_sumo(bench: Bench) -> dict[str, Result]:
    peers = {
        "0.1 s step": bench.sumo(LIGHT, 10, 0.1),
        "1 s step": bench.sumo(LIGHT, 40, 1),
        "mesoscopic": bench.sumo(LIGHT, 80, 1, "--mesosim", "--meso-junction-control"),
    }
    table(
        "SUMO | vehicles per CPU second",
        [f"{name} | {peer.speed:,.0f}" for name, peer in peers.items()],
    )
    light = {name: bench.junctura(name, LIGHTER.get(name, LIGHT), 400_000) for name in POLICIES}
    table(
        "policy | vehicles per CPU second | "
        + " | ".join(f"× {name}" for name in peers)
        + " | events a vehicle | ns an event",
        [
            f"{policy} | {result.speed:,.0f} | "
            + " | ".join(f"{result.speed / peer.speed:.0f}" for peer in peers.values())
            + f" | {result.events / result.vehicles:.1f}"
            + f" | {1e9 * result.usage.cpu / result.events:.0f}"
            for policy, result in light.items()
            if policy not in LIGHTER
        ],
    )
    return light


def against_build(bench: Bench, other: Bench) -> None:
    """Each ratio is the median over pairs run back to back, so that the machine's drift cancels."""
    rows = []
    for policy in ("signal", "hd", "platoon"):
        scenario = bench.scenario(policy, LIGHT, 400_000)
        ratios = (bench.once(scenario).cpu / other.once(scenario).cpu for _ in range(bench.tries))
        rows.append(f"{policy} | {statistics.median(ratios):.2f}")
    table(f"policy | × the time of {other.binary.name}", rows)


def hybrid_ratio(bench: Bench) -> float:
    """The time of `hybrid` over that of `actuated`, in the example at half automated."""
    site = MIXED.read_text().partition("[[policy]]")[0].replace("replications = 10", "")
    site = site.replace('duration = "1 h"', f"duration = {180_000 * bench.scale}\nautomated = 0.5")
    hybrid, actuated = (
        f"{site}[[policy]]\nkind = '{kind}'\nyellow = 3\nall_red = 1"
        for kind in ("hybrid", "actuated")
    )
    pairs = (bench.once(hybrid).cpu / bench.once(actuated).cpu for _ in range(bench.tries))
    return statistics.median(pairs)


def overload(bench: Bench, light: dict[str, Result]) -> None:
    # SUMO slows as its backlog grows, so a short run is the kinder one.
    peers = {rate: bench.sumo(rate, 0.25, 0.1) for rate in sorted(set(OVERLOAD.values()))}
    rows = []
    for policy, rate in OVERLOAD.items():
        short, long = (bench.junctura(policy, rate, vehicles) for vehicles in (100_000, 400_000))
        rows.append(
            f"{policy} | {rate} | {short.micros:.2f} | {long.micros:.2f}"
            f" | {long.micros / light[policy].micros:.1f}"
            f" | {long.speed / peers[rate].speed:,.0f}"
        )
    table(
        "policy | veh/h a branch | µs a vehicle | with 4 × the backlog | × its light traffic"
        " | × SUMO, 0.1 s step",
        rows,
    )


def scaling(bench: Bench) -> None:
    """Each ratio is the median over pairs run back to back, so that the machine's drift cancels."""
    rows = []
    for policy in ("signal", "hd"):
        scenarios = [bench.scenario(policy, LIGHT, vehicles) for vehicles in (400_000, 4_000_000)]
        pairs = [[bench.once(scenario) for scenario in scenarios] for _ in range(bench.tries)]
        ratio = statistics.median(long.cpu / short.cpu for short, long in pairs)
        short, long = pairs[0]
        rows.append(
            f"{policy}, 4 million vehicles against 0.4 million | {ratio:.1f} × the time;"
            f" {long.peak_mib:.0f} MiB against {short.peak_mib:.0f} MiB"
        )
    rows.append(f"hybrid, at half automated | {hybrid_ratio(bench):.1f} × the time of actuated")
    sweep = (
        f"replications = {max(2, round(100 * bench.scale))}\n"
        "sweep = { 'demand.rate' = [100, 200, 300, 400, 500] }"
    )
    ratio = statistics.median(
        bench.once(sweep, 1).wall / bench.once(sweep, 2).wall for _ in range(3 * bench.tries)
    )
    rows.append(f"a sweep on two threads | {ratio:.2f} × one thread")
    # The runs above leave gigabytes for the disk to catch up on.
    os.sync()
    minute = statistics.median(bench.once("stop.time = 60", 2).wall for _ in range(21))
    rows.append(f"a 60 s scenario, from start to exit | {1000 * minute:.1f} ms")
    table("measure | result", rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", nargs="?", type=Path, default=Path("target/release/junctura"))
    parser.add_argument("--tries", type=int, default=3, help="how often to run each case")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the size of every case")
    parser.add_argument("--beside", type=Path, nargs="*", default=[], help="other builds to time")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments.binary.resolve(), Path(folder), arguments.tries, arguments.scale)
        light = against_sumo(bench)
        for other in arguments.beside:
            against_build(bench, replace(bench, binary=other.resolve()))
        overload(bench, light)
        scaling(bench)


if __name__ == "__main__":
    main()

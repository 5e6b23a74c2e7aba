import io
import shutil

import junctura
import polars as pl
import pytest
from conftest import SUMO
from junctura._benchmark import estimate
from test_running import command

AGENTS = """
import junctura

def stubborn(scenario):
    env = junctura.NetworkEnv(scenario)
    return [env.as_policy(lambda observation, phase=phase: phase) for phase in (0, 1)]
"""


def test_the_measures_are_those_of_the_tables(street):
    table = junctura.benchmark(street.parent, replications=3, search_runs=0, horizon=200, seed=5)
    assert table["controller"].to_list() == ["fixed", "actuated", "max-pressure"]
    fixed, actuated, _ = table.rows(named=True)
    results = junctura.run(street, set={"seed": 5, "replications": 3})
    delays = results.runs.pivot("policy", index="replication", values="mean_delay_all")
    gains = delays["actuated"] - delays["signal"]
    assert fixed["delay"] == pytest.approx(delays["signal"].mean())
    assert actuated["against_fixed"] == pytest.approx(gains.mean())
    assert actuated["against_fixed_margin"] == pytest.approx(4.3027 * gains.std() / 3**0.5, 1e-4)

    cut = junctura.run(street, set={"seed": 5, "replications": 3, "stop.time": 200}, only="signal")
    end = pl.col("exit_time").fill_null(200)
    means = cut.vehicles.group_by("run").agg(
        travel=(end - pl.col("arrival_time")).mean(), trip=(end - pl.col("entry_time")).mean()
    )
    assert fixed["cityflow_travel_time"] == pytest.approx(means["travel"].mean())
    assert fixed["resco_trip_time"] == pytest.approx(means["trip"].mean())


def test_rescos_delay_is_the_time_lost_against_the_speed_limit(tmp_path):
    """Every limit is the same here, so that is the trip's time less its distance at the limit."""
    (tmp_path / "scenario.toml").write_text(
        "network = { kind = 'grid', rows = 1, columns = 2, spacing = 400 }\n"
        "vehicle = { top_speed = 10 }\ndemand = { rate = 200, duration = 100, speed = 10 }\n"
        "[[policy]]\nkind = 'signal'\n"
    )
    table = junctura.benchmark(tmp_path, replications=1, search_runs=0, seed=1)
    trips = junctura.run(tmp_path / "scenario.toml", set={"seed": 1}).vehicles
    lost = trips["exit_time"] - trips["arrival_time"] - trips["distance"] / 10
    assert table["resco_delay"][0] == pytest.approx(lost.mean()) and lost.mean() > 5
    assert table["delay_margin"][0] is None


def test_an_interval_allows_for_the_luck_of_training():
    assert estimate([[1, 1, 1], [3, 3, 3]]) == pytest.approx((2, 12.706), 1e-4)
    assert estimate([[1, 3], [3, 5]]) == pytest.approx((3, 12.706 * 2**0.5), 1e-4)


def test_the_command_imports_searches_and_runs_agents(tmp_path):
    folder = tmp_path / "networks"
    shutil.copytree(SUMO, folder / "street")
    (folder / "broken").mkdir()
    (folder / "broken/a.sumocfg").write_text("<")
    (tmp_path / "agents.py").write_text(AGENTS)
    flags = "--replications", 2, "--search-runs", 60, "--out", tmp_path / "kept"
    agent = "--agent", f"{tmp_path}/agents.py:stubborn"
    done = command("benchmark", folder, *flags, *agent, "--format", "csv")
    assert done.returncode == 0 and "warning: broken is left out" in done.stderr
    table = pl.read_csv(io.StringIO(done.stdout))
    assert table.select("controller", "failed").rows() == [
        *((name, 0) for name in ("fixed", "optimised", "actuated", "max-pressure")),
        ("stubborn", 4),
    ]
    assert table["against_fixed"][1] < 0
    again = command("benchmark", folder, *flags, "--only", "street")
    assert f"{table['delay'][1]:.1f} ± {table['delay_margin'][1]:.1f}" in again.stdout
    for wrong in ["--only", "town"], ["--agent", "none.py:f"], ["--replications", 0]:
        assert command("benchmark", folder, *wrong).returncode == 2

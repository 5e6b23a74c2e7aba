import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import junctura
import pytest

SHORT = {"demand": {"rate": 300, "duration": 120}, "policy": [{"kind": "signal"}]}
TEXT = "demand = { rate = 300, duration = 120 }\n[[policy]]\nkind = 'signal'\n"
ROOT = Path(__file__).parents[2]


def command(*words):
    line = [sys.executable, "-m", "junctura", *map(str, words)]
    return subprocess.run(line, capture_output=True, text=True)


def test_a_path_text_a_dict_and_the_command_give_the_same_rows(tmp_path):
    path = tmp_path / "scenario.toml"
    path.write_text(TEXT)
    done = command("run", path, "--out", tmp_path / "a[1]", "--set", "demand.rate=500")
    stored = junctura.open(tmp_path / "a[1]")
    assert stored.vehicles.height > 40
    assert str(stored.summary()) == done.stdout
    for scenario in (path, str(path), TEXT, SHORT):
        assert junctura.run(scenario, set={"demand.rate": 500}).vehicles.equals(stored.vehicles)


def test_set_takes_ranges_and_keys_that_move_together():
    together = {"demand.automated": {"from": 0, "to": 0.6, "step": 0.3}, "seed": range(3)}
    runs = junctura.run(SHORT, set={"sweep.together": [together]}).runs
    assert runs.select("demand.automated", "seed").rows() == [(0, 0), (0.3, 1), (0.6, 2)]


def test_format_1_gains_automated_from_its_classes():
    vehicles = junctura.open(ROOT / "tests/stored/format-1-humans/results").vehicles
    assert vehicles["automated"].equals(vehicles["class"] == "robot")


def test_results_of_another_model_warn_if_they_depart_and_are_not_resumed(tmp_path):
    folder = shutil.copytree(ROOT / "tests/stored/format-1-humans/results", tmp_path / "r")
    scenario = folder / "scenario/scenario.toml"
    with pytest.raises(junctura.ScenarioError, match="results of model 1"):
        junctura.run(scenario, out=folder)
    scenario.write_text(scenario.read_text().replace("16.666666666666668", "14.0"))
    results = junctura.open(folder)
    with pytest.warns(junctura.JuncturaWarning, match="was not audited"):
        assert results.audit()
    with pytest.warns(junctura.JuncturaWarning, match="departs from the stored"):
        assert "not the stored run" in results.report().html


def test_the_summary_and_the_report_show_in_a_notebook():
    results = junctura.run(SHORT | {"title": "<b>"})
    assert results.summary()["mean_delay"][0] == pytest.approx(results.runs["mean_delay"][0])
    assert results.summary("branch").height == 4
    assert results.summary("junction", period="30 s")["period_start"][:2].to_list() == [0, 30]
    assert "&lt;b&gt;" in results._repr_html_()
    assert "shape" in results.summary().select("policy")._repr_html_()
    assert results.report()._repr_html_().startswith("<iframe")
    assert results.audit()


def test_bad_input_raises_with_the_commands_message(tmp_path):
    path = tmp_path / "scenario.toml"
    path.write_text("[demand]\nrat = 3\n")
    with pytest.raises(junctura.ScenarioError) as raised:
        junctura.run(path)
    done = command("run", path)
    assert (done.returncode, done.stderr) == (2, f"error: {raised.value}\n")
    for call in (junctura.run, junctura.open, junctura.SignalEnv):
        with pytest.raises(junctura.ScenarioError, match="nothing"):
            call(tmp_path / "nothing")


def test_an_import_runs(tmp_path):
    fixtures = ROOT / "scenarios/import/tests/importing/cases/sumo-next-phase"
    files = (fixtures / "site.net.xml", fixtures / "site.rou.xml")
    site = junctura.import_files(*files, out=tmp_path, network=True)
    assert junctura.run(site, only="signal").runs["exited"][0] > 0


def test_an_import_can_leave_out_trips_with_no_route(tmp_path):
    fixtures = ROOT / "scenarios/import/tests/importing/cases/sumo-next-phase"
    lost = tmp_path / "lost.rou.xml"
    lost.write_text("<routes><trip id='x' depart='0' from='south_out' to='north_in'/></routes>")
    files = (fixtures / "site.net.xml", fixtures / "site.rou.xml", lost)
    with pytest.raises(junctura.ScenarioError, match="has no way"):
        junctura.import_files(*files, out=tmp_path, network=True)
    site = junctura.import_files(*files, out=tmp_path, network=True, ignore_route_errors=True)
    assert "Vehicles with no route: 1." in site.report


def test_ctrl_c_keeps_finished_runs_and_other_threads_run_meanwhile(tmp_path):
    def interrupt():
        while len(list((tmp_path / "runs").glob("*.parquet"))) < 2:
            time.sleep(0.02)
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(junctura.Interrupted) as raised:
        junctura.run(SHORT, out=tmp_path, set={"replications": 500_000}, jobs=1)
    assert 0 < raised.value.results.runs.height < 500_000
    assert junctura.open(tmp_path).runs.equals(raised.value.results.runs)


def test_optimise_finds_a_better_plan_and_takes_bounds_as_pairs(tmp_path):
    path = tmp_path / "scenario.toml"
    path.write_text(TEXT + "green = 40\n")
    found = junctura.optimise(path, "signal", tmp_path / "a", runs=60)
    delays = found.results.runs.select("policy", "mean_delay")
    delay = dict(delays.group_by("policy").mean().iter_rows())
    assert delay["optimised"] < 0.5 * delay["signal"]
    assert junctura.run(found, only="optimised").runs.height == 10
    tuned = junctura.optimise(path, "signal", tmp_path / "b", runs=30, tune={"green": (4, 20)})
    assert 'policy."signal".green=' in tuned.report
    with pytest.raises(junctura.ScenarioError, match="signal"):
        junctura.optimise(path, "sgnal", tmp_path / "c")

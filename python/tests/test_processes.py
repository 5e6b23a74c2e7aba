"""Pickles, forked processes and logs."""

import multiprocessing
import os
import pickle
import subprocess
import sys
import time

import junctura
import pytest
from junctura.__main__ import point_to_sumo
from test_environments import GRID, SITE


class Patient(junctura.Policy):
    def on_event(self, event, view, decisions):
        pass


class Slow(junctura.Policy):
    def on_event(self, event, view, decisions):
        time.sleep(1.5 * (event.kind == "start"))


def everything():
    env = junctura.SignalEnv(SITE)
    env.reset(seed=1)
    env.step(0)
    results = junctura.run(SITE)
    return (
        results.vehicles.rows(),
        str(results.summary()),
        results.audit(),
        env.results().runs.rows(),
    )


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_does_what_its_parent_has_done():
    expected = everything()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(everything).get(timeout=240) == expected


def test_a_pickle_refuses_files_that_have_changed(tmp_path):
    path = tmp_path / "few.csv"
    path.write_text("time,branch\n0,east\n200,north\n")
    site = SITE | {"demand": {"kind": "file", "path": path}}
    env = junctura.SignalEnv(site)
    env.reset(seed=0)
    pickles = pickle.dumps(env), pickle.dumps(junctura.Simulation(site))
    path.write_text("time,branch\n0,east\n201,north\n")
    for repeat in env.results, lambda: pickle.loads(pickles[0]), lambda: pickle.loads(pickles[1]):
        with pytest.raises(junctura.ScenarioError, match="has changed"):
            repeat()


def test_a_simulation_pickles_with_the_decisions_made_for_it():
    def let_the_first_go(view, decisions):
        decisions.direct(view.lane(0)[0], junctura.Directive.go())
        decisions.wake(3, float("inf"))

    simulation = junctura.Simulation(SITE, policy="patient", policies={"patient": Patient})
    simulation.run_until(100)
    simulation.decide(let_the_first_go)
    simulation.run_until(130)
    simulation.run_until(50)
    simulation.decide(lambda _, decisions: decisions.open(1))
    copies = pickle.loads(pickle.dumps(simulation)), pickle.loads(pickle.dumps(simulation.fork()))
    assert simulation.measured == 1
    for it in simulation, *copies:
        assert it.now == 130
        it.run_until(300)
    assert simulation.measured > 10
    assert [it.total_delay for it in copies] == [simulation.total_delay] * 2
    simulation.fork().policy()
    pickle.dumps(simulation)
    simulation.policy()
    with pytest.raises(pickle.PicklingError, match="fork"):
        pickle.dumps(simulation)


def test_a_network_pickles_at_its_start_and_its_end():
    simulation = junctura.Simulation(GRID)
    start = pickle.loads(pickle.dumps(simulation))
    assert not simulation.run_until() and not start.run_until()
    assert pickle.loads(pickle.dumps(simulation)).total_delay == start.total_delay > 0


def test_no_progress_bar_goes_into_a_log(capfd):
    junctura.run({"stop": {"time": 5}}, policies={"slow": Slow}, only="slow")
    assert capfd.readouterr().err == ""


def test_the_command_points_the_importer_to_its_own_sumo(tmp_path, monkeypatch):
    (tmp_path / "sumo/bin").mkdir(parents=True)
    (tmp_path / "sumo/__init__.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("SUMO_HOME", "given")
    point_to_sumo()
    assert os.environ.pop("SUMO_HOME") == "given"
    point_to_sumo()
    assert os.environ["SUMO_HOME"] == str(tmp_path / "sumo")


def test_the_command_does_not_wait_for_gymnasium():
    code = "import sys; sys.argv = ['bin/junctura']; import junctura.__main__; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"gymnasium", "numpy", "polars"} & set(done.stdout.split())

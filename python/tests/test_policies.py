import traceback

import junctura
import pytest
from junctura import Directive

DEMAND = {"rate": 300, "duration": 120}


class Booker(junctura.Policy):
    """`fcfs`, line for line."""

    def __init__(self, context):
        self.ledger = junctura.Ledger(context)

    def on_event(self, event, view, decisions):
        vehicle = event.vehicle
        if event.kind == "entered" and (booking := self.ledger.quote(vehicle, view)):
            decisions.group(vehicle, vehicle.id)
            window = booking.approach_time, booking.exit_time
            decisions.note_schedule(vehicle.id, vehicle.lane, *window)
            self.ledger.confirm(vehicle, booking, view, decisions)


def scripted(on_event):
    return type("Scripted", (junctura.Policy,), {"on_event": staticmethod(on_event)})


def scenario(*policies):
    return {"demand": DEMAND, "policy": list(policies)}


def assert_both_runs_agree(results, *tables):
    for name in tables:
        first, second = (it.drop("run") for it in results.table(name).partition_by("run"))
        assert first.height > 5 and first.equals(second)


def test_a_port_gives_the_same_rows_as_rust():
    results = junctura.run(scenario({"kind": "fcfs"}), policies={"booker": Booker})
    assert results.runs["policy"].to_list() == ["fcfs", "booker"]
    assert_both_runs_agree(results, "vehicles", "segments", "schedules")
    assert junctura.open(results.path).audit()
    assert "booker" in junctura.open(results.path).report().html


def test_ported_parts_of_hd_give_the_same_rows():
    class Single:
        def split(self, positions, cap):
            return range(1, len(positions))

    class FirstCome:
        def order(self, problem):
            times = [request.arrival_time for request in problem.requests]
            order = sorted(range(len(times)), key=times.__getitem__)
            assert problem.total_cost(order) >= 0
            return order

    hd = {"kind": "hd", "max_new_bubbles": 20, "max_bubbles": 80}
    rust = hd | {"clusterer": "single", "scheduler": "first-come"}
    python = hd | {"name": "python", "clusterer": "ones", "scheduler": "oldest"}
    parts = {"clusterers": {"ones": Single}, "schedulers": {"oldest": FirstCome}}
    assert_both_runs_agree(junctura.run(scenario(rust, python), **parts), "vehicles", "bubbles")


def test_the_audit_catches_an_unsafe_policy():
    def everyone(event, view, decisions):
        if event.kind == "entered":
            decisions.direct(event.vehicle, Directive.go())

    with pytest.warns(junctura.SafetyWarning, match="conflict"):
        junctura.run(scenario({"kind": "all"}), policies={"all": scripted(everyone)})


def test_an_exception_comes_back_with_its_traceback_and_its_run_is_not_stored(tmp_path):
    def divide(event, view, decisions):
        return view.now > 10 and 1 / 0

    with pytest.raises(ZeroDivisionError) as raised:
        junctura.run(scenario({"kind": "signal"}), tmp_path, policies={"bad": scripted(divide)})
    assert traceback.extract_tb(raised.tb)[-1].name == "divide"
    assert junctura.open(tmp_path).runs["policy"].to_list() == ["signal"]


@pytest.mark.parametrize("use", [lambda it: it[0].vehicles(), lambda it: it[1].close(0)])
def test_what_is_kept_past_its_call_raises(use):
    kept = []

    def keep(event, view, decisions):
        kept.append((view, decisions))
        use(kept[0])

    with pytest.raises(RuntimeError, match="only during the call"):
        junctura.run(scenario({"kind": "keep"}), policies={"keep": scripted(keep)})
    assert len(kept) == 2
    with pytest.raises(RuntimeError, match="only during the call"):
        use(kept[1])


def test_options_are_checked():
    def make(context, size=1):
        if size < 1:
            raise junctura.OptionError("size", "it must be 1 or more")
        return Booker(context)

    for options, message in [({"sise": 2}, "did you mean `size`"), ({"size": 0}, "1 or more")]:
        with pytest.raises(junctura.ScenarioError, match=message):
            junctura.run(scenario({"kind": "mine", **options}), policies={"mine": make})


def test_results_of_python_code_are_not_reused_unasked(tmp_path):
    arguments = {"scenario": scenario({"kind": "b"}), "out": tmp_path, "policies": {"b": Booker}}
    junctura.run(**arguments)
    with pytest.raises(junctura.ScenarioError, match="may have changed"):
        junctura.run(**arguments)
    assert junctura.run(**arguments, resume=True).runs.height == 1


@pytest.mark.parametrize("kind", ["booker", "platoon", "actuated", "nema", "all-way-stop"])
def test_a_fork_runs_on_separately_to_the_same_end(kind):
    arguments = {"scenario": scenario({"kind": kind}), "policies": {"booker": Booker}}
    simulation = junctura.Simulation(**arguments)
    assert simulation.run_until(50)
    fork = simulation.fork()
    assert not fork.run_until()
    assert simulation.now == 50 and simulation.measured < fork.measured
    simulation.run_until()
    assert (simulation.now, simulation.total_delay) == (fork.now, fork.total_delay)
    whole = junctura.run(**arguments, only=kind).vehicles["delay"].sum()
    assert fork.total_delay == pytest.approx(whole)


def test_a_decision_in_a_fork_leaves_the_original_alone():
    simulation = junctura.Simulation(scenario({"kind": "signal"}))
    simulation.run_until(30)
    fork = simulation.fork()
    fork.decide(lambda view, it: [it.direct(v, Directive.cruise(1)) for v in view.vehicles()])
    simulation.run_until(60), fork.run_until(60)
    assert fork.measured < simulation.measured


def test_a_signal_takes_each_junctions_phases_from_the_site(street):
    class Stay(junctura.Policy):
        needs_zones = False
        phases_from = "signal"

        def __init__(self, context, yellow=3):
            self.lights = context.sequencer(yellow=yellow)

        def on_event(self, event, view, decisions):
            self.lights.on_event(event, view, decisions)

    policies = {"stay": Stay}
    simulation = junctura.Simulation(street, policy="stay", policies=policies)
    for name, signal in junctura.NetworkEnv(street).signals.items():
        expected = [row.nonzero()[0].tolist() for row in signal.greens]
        assert simulation.policy(name).lights.phases == expected
    sweep = {"sweep": {"demand.scale": [0.5, 1]}, "stop.time": 30}
    assert junctura.run(street, set=sweep, policies=policies, only="stay").runs.height == 2
    Stay.phases_from = "plan"
    with pytest.raises(junctura.ScenarioError, match="no such policy"):
        junctura.run(street, policies=policies)

"""Policies written against a release. Frozen: if one stops working, mend the library."""

import junctura

SITE = {"demand": {"rate": 200, "duration": 120}}
GRID = SITE | {"network": {"kind": "grid", "rows": 1, "columns": 2, "spacing": 500}}


class Batches(junctura.Policy):
    def __init__(self, size=8):
        self.size, self.crossing = size, 0

    def on_event(self, event, view, decisions):
        self.crossing -= event.kind == "exited"
        if self.crossing == 0 and (vehicles := view.vehicles()):
            oldest = min(vehicles, key=lambda vehicle: vehicle.arrival_time)
            for vehicle in view.lane(oldest.lane)[: self.size]:
                decisions.direct(vehicle, junctura.Directive.go())
                self.crossing += 1


class Booker(junctura.Policy):
    radio = "relayed"

    def __init__(self, context):
        self.ledger = junctura.Ledger(context)

    def on_event(self, event, view, decisions):
        vehicle = event.vehicle
        if event.kind == "entered" and (booking := self.ledger.quote(vehicle, view)):
            decisions.group(vehicle, vehicle.id)
            self.ledger.confirm(vehicle, booking, view, decisions)


def assert_safe_and_drained(results):
    runs = results.runs
    assert runs["violations"].sum() == 0 and runs["arrived"].min() > 10
    assert runs["exited"].to_list() == runs["arrived"].to_list()
    assert junctura.open(results.path).audit()


def test_a_policy_with_an_option_runs_at_one_intersection_and_in_a_network():
    for road in (SITE, GRID):
        scenario = road | {
            "policy": [{"kind": "signal"}, {"kind": "batches"}],
            "sweep": {"policy.batches.size": [4, 8]},
        }
        results = junctura.run(scenario, policies={"batches": Batches})
        assert results.summary()["policy"].to_list() == ["signal", "batches"] * 2
        assert_safe_and_drained(results)


def test_a_manager_runs_through_the_relay():
    scenario = SITE | {"channel": {"delay": 0.3, "loss": 0.2}, "policy": {"kind": "booker"}}
    assert_safe_and_drained(junctura.run(scenario, policies={"booker": Booker}))


def test_a_run_is_paused_and_forked_with_its_policy():
    scenario = SITE | {"policy": {"kind": "batches"}}
    simulation = junctura.Simulation(scenario, policies={"batches": Batches})
    simulation.run_until(60)
    fork = simulation.fork()
    assert fork.policy() is not simulation.policy()
    for run in (simulation, fork):
        run.run_until(100)
    assert (fork.now, fork.total_delay, fork.violations) == (100, simulation.total_delay, [])

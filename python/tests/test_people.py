"""People on foot, under policies and agents written in Python."""

import junctura
import pytest
from test_environments import SITE

PHASES = [["north", "south"], ["east", "west"]]
SIGNAL = {"kind": "signal", "phases": PHASES, "yellow": 3, "all_red": 1}
PEOPLE = SITE | {
    "demand": {"rate": 200, "duration": 400, "pedestrians": [{"leg": "north", "rate": 200}]},
    "policy": [SIGNAL],
}


class Marshal(junctura.Policy):
    """Lets vehicles go as they come, and people for 5 s once the first has waited for 20 s."""

    needs_zones = False
    serves_pedestrians = True

    def on_event(self, event, view, decisions):
        if event.kind == "start":
            [crosswalk] = view.layout.crosswalks
            assert crosswalk.name == "north" and 0 < len(crosswalk.movements) < 4
            assert view.model.classes[0].occupancy >= 1
            for movement in range(len(view.layout.movements)):
                decisions.open(movement)
            decisions.stop_walking(0)
        elif event.kind == "button":
            decisions.wake(1, view.people(event.crosswalk).waiting_since + 20)
        elif event.timer == 1:
            decisions.let_walk(0)
            decisions.wake(2, view.now + 5)
        elif event.timer == 2:
            decisions.stop_walking(0)


class Cycle(junctura.Policy):
    needs_zones = False
    serves_pedestrians = True
    phases_from = "signal"

    def __init__(self, context):
        self.lights = context.sequencer()

    def on_event(self, event, view, decisions):
        if self.lights.on_event(event, view, decisions):
            decisions.wake(0, view.now + 10)
        elif event.timer == 0:
            self.lights.change_to(
                (self.lights.phase + 1) % len(self.lights.phases), view, decisions
            )


class Heedless(junctura.Policy):
    def on_event(self, event, view, decisions):
        if event.kind == "entered" and event.vehicle.lane == 0:
            decisions.direct(event.vehicle, junctura.Directive.go())


def waits(results):
    people = results.pedestrians
    return people["start_time"] - people["arrival_time"]


def test_a_policy_holds_people_and_lets_them_walk():
    results = junctura.run(PEOPLE, policies={"marshal": Marshal}, only="marshal")
    assert waits(results).count() == results.pedestrians.height > 10
    assert 20 <= waits(results).max() < 26 and results.audit()
    assert results.bus_stops.is_empty()


def test_a_sequencer_gives_people_their_walk():
    results = junctura.run(PEOPLE, policies={"cycle": Cycle}, only="cycle")
    assert waits(results).null_count() == 0 and 10 < waits(results).max() < 45
    assert results.audit()


def test_people_have_right_of_way_under_a_policy_that_does_not_serve_them():
    policies = {"heedless": Heedless}
    results = junctura.run(PEOPLE, set={"stop.time": 300}, policies=policies, only="heedless")
    assert results.runs["exited"][0] > 5 and results.runs["violations"][0] == 0
    assert waits(results).count() > 10 and waits(results).median() < 1


@pytest.mark.parametrize("max_red", [None, 30])
def test_an_agent_reads_who_is_waiting_and_max_red_serves_them(max_red):
    env = junctura.SignalEnv(PEOPLE, max_red=max_red, set={"demand.rate": [200, 0, 200, 0]})
    assert env.signal.crosswalks == ["north"]
    assert env.observation_space.shape == (2 + 1 + 2 * 4,)
    env.reset(seed=1)
    longest = 0
    for _ in range(60):
        env.step(0)
        longest = max(longest, *env.reading().people_waiting_time)
    people = env.results().pedestrians
    assert env.reading().people_waiting.tolist() == [people["start_time"].null_count()]
    assert 30 <= longest < 45 if max_red else longest == 300 - people["arrival_time"].min()


def test_an_environment_keeps_the_sites_walk_times():
    def time_to_change(walk):
        timed = SIGNAL | {"crosswalk": [{"walk": walk, "clearance": 4, "recall": True}]}
        env = junctura.SignalEnv(
            PEOPLE | {"policy": [timed | {"phases": PHASES[::-1], "green": 40}]}, interval=1
        )
        env.reset(seed=1)
        while env.reading().phase == 0 or env.reading().green_time == 0:
            env.step(1)
        return env.reading().time

    assert time_to_change(30) - time_to_change(10) == 20

import junctura
import pytest
from test_policies import Booker

BAD_CHANNEL = {"delay": 1, "jitter": 0.2, "loss": 0.5, "outages": [{"begin": 40, "duration": 60}]}
SCENARIO = {"demand": {"rate": 300, "duration": 120}, "channel": BAD_CHANNEL}


class Relayed(Booker):
    radio = "relayed"


def test_a_relayed_port_gives_the_same_rows_as_rust():
    scenario = SCENARIO | {"policy": {"kind": "fcfs"}}
    results = junctura.run(scenario, policies={"relayed": Relayed})
    rust, python = (it.drop("run") for it in results.vehicles.partition_by("run"))
    assert rust.equals(python) and rust["delay"].max() > 30
    assert results.runs["violations"].to_list() == [0, 0]


def test_a_withdrawn_booking_is_released_and_its_vehicle_waits():
    seen = []

    class Fickle(junctura.Policy):
        radio = "direct"

        def on_event(self, event, view, decisions):
            seen.append((event.kind, view.now))
            if event.kind == "heard":
                offer = view.offer(event.vehicle)
                assert offer.decision_time < offer.window[0] < offer.approach_time
                assert view.lag == 0.5
                decisions.book(offer)
                decisions.wake("schedule", 3)
            elif event.kind == "timer":
                decisions.withdraw(view.vehicles()[0])

    scenario = {
        "demand": {"kind": "flows", "flow": [{"branch": 1, "count": 1, "spacing": "even"}]},
        "channel": {"delay": 0.5},
        "stop": {"time": 60},
        "policy": {"kind": "fickle"},
    }
    results = junctura.run(scenario, policies={"fickle": Fickle})
    assert ("heard", 0.5) in seen and ("released", 4.0) in seen
    assert results.vehicles["approach_time"].to_list() == [None]


def test_an_unknown_radio_is_refused():
    with pytest.raises(ValueError, match="relayed"):
        junctura.run(SCENARIO, policies={"odd": type("Odd", (Booker,), {"radio": "on"})})

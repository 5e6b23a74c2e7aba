"""What agents observe, against vehicles whose places are known and against the tables."""

import shutil

import junctura
import numpy as np
import polars as pl
import pytest
from conftest import SUMO
from test_environments import GRID, SITE


def hold(env, steps, action=0):
    for _ in range(steps):
        infos = env.step(dict.fromkeys(env.agents, action))[4]
    return infos


def test_an_import_keeps_its_ids_and_can_take_sumo_rls_order(street):
    own, sumo = junctura.NetworkEnv(street), junctura.NetworkEnv(street, order="sumo-rl")
    assert own.possible_agents == ["A", "B"] and own.signals["A"].id == "west_light"
    assert sumo.possible_agents == ["east_light", "west_light"]
    signal = sumo.signals["west_light"]
    assert signal.lane_ids == ["near_1", "near_0", "a_in_0"] != own.signals["A"].lane_ids
    ends = [(signal.lane_ids[a], signal.outbound_ids[b]) for _, a, b in signal.movements]
    assert ends == [("near_1", "a_out_0"), ("near_0", "middle_0"), ("a_in_0", "middle_0")]
    assert signal.greens.tolist() == [[False, False, True], [True, True, False]]
    assert signal.neighbours == ["east_light"]
    assert sumo.adjacency.tolist() == [[False, False], [True, False]]
    for env in own, sumo:
        env.reset(seed=1)
        hold(env, 20)
    counts = dict(zip(own.signals["A"].lane_ids, own.readings()["A"].vehicles, strict=True))
    assert sumo.readings()["west_light"].vehicles == [counts[it] for it in signal.lane_ids]
    assert counts["near_0"] > 2


def test_sumo_rls_order_is_refused_where_it_would_be_wrong(street, tmp_path):
    with pytest.raises(junctura.ScenarioError, match="imported with --network"):
        junctura.SignalEnv(SITE, order="sumo-rl")
    plans = shutil.copytree(street.parent, tmp_path / "s") / "source-plans.toml"
    text = plans.read_text()
    for old, new, cause in [
        ("west_light", "east_light", "controls 2 junctions"),
        ('junction = "B"', 'junction = "C"', "has 2 phases here, and 0"),
        ("[[signal]]", "[[signal", "is damaged"),
    ]:
        plans.write_text(text.replace(old, new))
        with pytest.raises(junctura.ScenarioError, match=cause):
            junctura.NetworkEnv(plans.with_name("scenario.toml"), order="sumo-rl")


def test_a_yellow_that_only_sumo_shows_is_no_action_in_its_order(tmp_path):
    """The last letter is for no link, and the side road has no light, and so always a green."""
    net = (SUMO / "street.net.xml").read_text()
    net = net.replace('tl="east_light" linkIndex="0"', 'uncontrolled="1"')
    for old, new in ("Gr", "rrG"), ("yr", "rry"), ("rG", "rGr"), ("ry", "ryr"):
        net = net.replace(f'state="{old}"', f'state="{new}"')
    (tmp_path / "a.net.xml").write_text(net)
    files = tmp_path / "a.net.xml", SUMO / "street.rou.xml"
    scenario = junctura.import_files(*files, out=tmp_path / "a", network=True)
    signal = junctura.NetworkEnv(scenario, order="sumo-rl").signals["east_light"]
    assert signal.lane_ids == ["middle_0"] and signal.greens.tolist() == [[False], [True]]


def test_sight_reaches_back_across_a_short_link_but_not_across_a_signal(street):
    env = junctura.NetworkEnv(street, order="sumo-rl", reach=1000)
    env.reset(seed=1)
    hold(env, 20)
    reading = env.readings()["west_light"]
    traffic, lane = reading.traffic, 1
    queue = traffic[(traffic["lane"] == lane) & (traffic["speed"] == 0)]
    assert len(queue) > reading.vehicles[lane] + 2 and queue["distance"][-1] > 50
    assert np.all(np.diff(queue["distance"]) > 5) and np.all(np.diff(queue["waiting_time"]) < 0)
    names = env.results().vehicles.filter(pl.col("vehicle").is_in(traffic["vehicle"].tolist()))
    assert {name.split(".")[0] for name in names["name"]} <= {"along", "first"}
    near = reading.within(reading.lengths[lane])
    assert near.vehicles[lane] == reading.vehicles[lane]
    assert near.standing[lane] == near.queued[lane] == reading.standing[lane]
    assert near.longest_wait[lane] == queue["waiting_time"][0] > 60
    beyond = env.readings()["east_light"]
    assert not set(beyond.traffic["vehicle"]) & set(traffic["vehicle"])
    with pytest.raises(ValueError, match="raise `reach`"):
        reading.within(1001)


def test_outbound_lanes_are_the_neighbours_inbound_ones():
    env = junctura.NetworkEnv(GRID, reach=np.inf)
    assert sorted(env.signals["A1"].neighbours) == ["A2", "B1"]
    env.reset(seed=2)
    random, compared = np.random.default_rng(0), 0
    while env.agents:
        env.step({it: random.integers(env.action_space(it).n) for it in env.agents})
        readings = env.readings()
        counts = {
            lane: count
            for name, signal in env.signals.items()
            for lane, count in zip(signal.lane_ids, readings[name].vehicles, strict=True)
        }
        for name, signal in env.signals.items():
            reading = readings[name]
            beyond = [counts.get(lane) for lane in signal.outbound_ids]
            for count, own in zip(beyond, reading.outbound_vehicles, strict=True):
                assert count in (None, own)
                compared += bool(count)
            outbound = [*reading.outbound_vehicles, 0]
            assert reading.vehicles_beyond == sum(outbound)
            assert reading.pressure.tolist() == [
                reading.vehicles[lane] - outbound[-1 if exit is None else exit]
                for _, lane, exit in signal.movements
            ]
            assert reading.within().vehicles.tolist() == reading.vehicles
            assert reading.within().waiting_time == pytest.approx(reading.waiting_time)
    assert compared > 100


def test_an_agent_sees_the_same_as_a_policy(street):
    def observation(reading):
        return [
            *reading.within(120).queued,
            *reading.queue_pressure,
            reading.traffic["speed"].sum(),
        ]

    def agent(seen):
        return int(seen.sum()) % 2

    stop = {"stop.time": 250}
    env = junctura.NetworkEnv(street, observation=observation, order="sumo-rl", set=stop)
    observations, _ = env.reset(seed=4)
    while env.agents:
        observations = env.step({name: agent(it) for name, it in observations.items()})[0]
    policies = {"mine": env.as_policy(agent)}
    run = junctura.run(street, set=stop | {"seed": 4}, policies=policies, only="mine")
    assert run.vehicles["delay"].count() > 20
    assert run.vehicles.drop("run").equals(env.results().vehicles.drop("run"))


def test_the_system_figures_are_those_of_the_stored_trajectories():
    env = junctura.NetworkEnv(GRID, system_info=True)
    env.reset(seed=3)
    for action in (0, 1, 2):
        info = hold(env, 10, action)["A1"]
    results, now = env.results(), info["time"]
    on_road = results.vehicles.filter(pl.col("exit_time").is_null()).drop_nulls("entry_time")
    span, speed = pl.col("end_time") - pl.col("start_time"), pl.col("speed")
    last_speed = speed + pl.col("acceleration") * span
    braked = pl.col("start_time") + (0.1 - speed) / pl.col("acceleration")
    moved = pl.when(last_speed > 0.1).then("end_time").when(speed > 0.1).then(braked)
    ends = (
        results.segments.join(on_road, on="vehicle", how="semi")
        .group_by("vehicle")
        .agg(speed=last_speed.last(), wait=now - moved.max().fill_null(pl.min("start_time")))
    )
    assert info["system_total_running"] == on_road.height
    assert info["system_total_arrived"] == results.runs["exited"][0]
    assert info["system_total_stopped"] == (ends["speed"] <= 0.1).sum() > 10
    assert info["system_mean_speed"] == pytest.approx(ends["speed"].mean())
    assert info["system_total_waiting_time"] == pytest.approx(ends["wait"].sum())
    assert info["system_mean_waiting_time"] == pytest.approx(ends["wait"].mean())


def test_a_frame_shows_a_queue_at_its_red_light(tmp_path):
    (tmp_path / "few.csv").write_text("time,branch\n0,east\n3,east\n200,north\n")
    site = SITE | {"demand": {"kind": "file", "path": tmp_path / "few.csv"}}
    env = junctura.SignalEnv(site, render_mode="rgb_array")
    env.reset(seed=0)
    assert not (env.render().max(axis=2) < 50).any()
    for _ in range(10):
        env.step(0)
    frame = env.render()
    rows, columns = np.nonzero(frame.max(axis=2) < 50)
    middle = np.array(frame.shape[:2]) / 2
    assert middle[0] - 8 < rows.min() <= rows.max() <= middle[0] + 1
    assert middle[1] < columns.min() < columns.max() - 15 < middle[1] + 40

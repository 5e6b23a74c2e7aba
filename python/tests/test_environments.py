import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import gymnasium
import junctura
import numpy as np
import polars as pl
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from pettingzoo import test as zoo
from pettingzoo.test.state_test import state_test
from pettingzoo.utils.conversions import parallel_to_aec

SIGNAL = {"kind": "signal", "yellow": 4, "all_red": 2}
SITE = {"vehicle": {"preset": "human"}, "demand": {"duration": 300}, "policy": [SIGNAL]}
GRID = SITE | {"network": {"kind": "grid", "rows": 2, "columns": 2, "spacing": 300}}
STAGES = [
    {"duration": 20, "green": ["north", "south"]},
    {"duration": 4, "yellow": ["north", "south"]},
    {"duration": 2},
    {"duration": 20, "green": ["east", "west"]},
    {"duration": 4, "yellow": ["east", "west"]},
    {"duration": 2},
]


def play(env, actions):
    steps = [env.step(action % env.action_space.n) for action in actions]
    return [(step[0].tolist(), *step[1:]) for step in steps]


def relief(before, after):
    return sum(before.standing) - sum(after.standing)


def fullest(observation):
    """For one lane a phase."""
    return int(np.argmax(observation[-8:-4]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("mode", [None, "rgb_array"])
def test_gymnasiums_checker_passes(mode):
    check_env(gymnasium.make("junctura/Signal-v0", scenario=SITE, render_mode=mode).unwrapped)


def test_pettingzoos_suite_passes():
    def parallel(**options):
        return junctura.NetworkEnv(GRID, **options)

    def in_turns(**options):
        return parallel_to_aec(parallel(**options))

    zoo.parallel_api_test(parallel())
    zoo.parallel_seed_test(parallel)
    zoo.api_test(in_turns())
    zoo.seed_test(in_turns)
    zoo.render_test(in_turns)
    state_test(in_turns(), parallel())


def test_a_plain_import_registers_the_environment():
    code = f"""import junctura, gymnasium
gymnasium.make("junctura/Signal-v0", scenario={SITE}).reset()
gymnasium.make_vec("junctura/Signal-v0", 2, scenario={SITE}).reset()"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_an_agent_that_never_changes_phase_cannot_hide_it():
    env = junctura.SignalEnv(SITE, set={"warmup": 30})
    env.reset(seed=1)
    info, run = play(env, [0] * 60)[-1][4], env.results().runs.row(0, named=True)
    assert info["mean_delay"] < 5 and info["mean_delay_all"] > 50
    assert info["mean_delay_all"] == pytest.approx(run["mean_delay_all"])
    assert info["unfinished"] == run["unfinished"] > info["measured"]
    assert not info["gridlock"] and not info["stalled"]


def test_an_episode_that_stalls_ends_early_and_says_so(tmp_path):
    (tmp_path / "two.csv").write_text("time,branch\n0,east\n900,north\n")
    site = SITE | {"demand": {"kind": "file", "path": tmp_path / "two.csv"}}
    env = junctura.SignalEnv(site, set={"engine.stall_after": 98})
    env.reset(seed=0)
    *_, truncated, info = play(env, [0] * 20)[-1]
    assert truncated and info["stalled"] and (info["unfinished"], info["time"]) == (1, 98)


def test_an_episode_in_gridlock_says_so():
    turns = {"left": 3, "through": 1, "right": 3}
    jam = {"network.spacing": 60, "demand": {"rate": 1500, "duration": "3 h", "turns": turns}}
    env = junctura.NetworkEnv(GRID, interval=20, set=jam)
    env.reset(seed=1)
    while env.agents:
        readings = env.readings()
        info = env.step({name: (it.phase + 1) % it.phases for name, it in readings.items()})[4][
            "A1"
        ]
    assert info["gridlock"] and info["stalled"] and info["time"] < 3 * 3600
    assert env.results().runs["gridlock_time"][0] < info["time"]


def test_the_mask_says_which_actions_will_be_applied_and_info_why_not():
    env, random = junctura.SignalEnv(SITE, interval=2, max_red=40), np.random.default_rng(0)
    _, info = env.reset(seed=1)
    reasons, greens = set(), [0]
    for _ in range(140):
        mask, action = info["action_mask"], int(random.integers(2))
        assert mask.tolist() == env.reading().action_mask.tolist()
        info = env.step(action)[4]
        assert (info["applied_action"] == action) == mask[action] == (info["override"] is None)
        assert mask[info["applied_action"]]
        reasons.add(info["override"])
        greens += [info["applied_action"]] * (info["applied_action"] != greens[-1])
    assert reasons == {None, "clearance", "min_green", "max_red"}
    shown = env.results().phases["phase"].rle().struct.field("value").to_list()
    assert shown in (greens, greens[:-1])


def test_a_plan_with_a_long_time_of_no_green_can_be_trained_on():
    stages = [*STAGES[:2], {"duration": 67}, *STAGES[3:]]
    grid = GRID | {"policy": [{"kind": "program", "stage": stages, "junction": {"B2": {}}}]}
    with pytest.warns(junctura.JuncturaWarning, match="at junction .., leaving phase 0 takes 71 s"):
        env = junctura.NetworkEnv(grid)
    for own, steps in (env, 15), (junctura.NetworkEnv(grid, all_red=2), 2):
        own.reset(seed=0)
        for _ in range(1 + steps):
            assert own.readings()["B2"].phase == 0 or own.readings()["B2"].green_time == 0
            own.step(dict.fromkeys(own.agents, 1))
        assert own.readings()["B2"].green_time == 4
    with pytest.raises(junctura.ScenarioError, match="at junction A1, .*out of range"):
        junctura.NetworkEnv(grid, all_red=-1)


@pytest.mark.parametrize("policy", [SIGNAL, {"kind": "program", "stage": STAGES}])
def test_a_frantic_agent_gets_every_yellow_all_red_and_minimum_green(policy):
    env = junctura.SignalEnv(SITE | {"policy": [policy]}, interval=1)
    env.reset(seed=1)
    steps = play(env, np.random.default_rng(0).integers(4, size=300))
    assert [step[3] for step in steps] == [False] * 299 + [True]
    results = env.results()
    lights = results.phases.with_columns(span=pl.col("time").diff().shift(-1)).drop_nulls("span")
    spans = lights["span"].to_numpy()
    assert len(spans) > 50 and spans[0::3].min() == 5
    assert set(spans[1::3]) == {4} and set(spans[2::3]) == {2}
    assert results.runs["violations"][0] == 0 and results.audit()
    assert results.runs["mean_delay"][0] == pytest.approx(steps[-1][4]["mean_delay"])


def test_a_ring_controller_gives_its_compatible_pairs():
    lanes = {name: {"lanes": ["L", "TR"]} for name in ("north", "east", "south", "west")}
    site = SITE | {"branch": lanes, "policy": [{"kind": "nema"}]}
    env = junctura.SignalEnv(site, set={"demand.turns": {"left": 1, "through": 3, "right": 1}})
    assert len(env.signal.phases) == 8 and ["east-left", "west-left"] in env.signal.phases


def test_the_observation_and_rewards_of_one_vehicle_at_red(tmp_path):
    (tmp_path / "one.csv").write_text("time,branch\n0,east\n200,north\n")
    site = SITE | {"demand": {"kind": "file", "path": tmp_path / "one.csv"}}
    expected = {"diff-waiting-time": -0.05, "queue": -1, "pressure": -1, "average-speed": 0}
    for reward, value in expected.items():
        env = junctura.SignalEnv(site, reward=reward)
        env.reset(seed=0)
        observation, got, *_ = play(env, [0] * 20)[-1]
        share = (4.5 + 2.5) / env.reading().lengths[1]
        phase = [1] + [0] * (env.action_space.n - 1)
        assert observation == pytest.approx([*phase, 1, 0, share, 0, 0, 0, share, 0, 0])
        assert got == pytest.approx(value)


def test_max_red_serves_a_lane_that_the_agent_never_does():
    env = junctura.SignalEnv(SITE, max_red=60)
    env.reset(seed=0)
    play(env, [0] * 60)
    assert env.results().vehicles.drop_nulls("exit_time")["branch"].n_unique() == 4


def test_an_episode_survives_a_pickle_a_fork_and_another_thread():
    env = junctura.SignalEnv(SITE)
    env.reset(seed=3)
    start = play(env, range(20))
    copies = [pickle.loads(pickle.dumps(env)), env.fork(), env.fork()]
    with ThreadPoolExecutor(2) as pool:
        ends = list(pool.map(lambda it: play(it, range(30)), copies))
    assert ends == [play(env, range(30))] * 3
    for seed in (3, 4):
        env.reset(seed=seed)
        assert (play(env, range(20)) == start) == (seed == 3)


@pytest.mark.parametrize("site", [SITE, GRID])
def test_an_agent_as_a_policy_gives_the_rows_of_its_episode(site):
    def agent(observation):
        return fullest(observation) % (len(observation) - 9)

    env = junctura.NetworkEnv(site, set={"stop.time": 250})
    observations, _ = env.reset(seed=9)
    while env.agents:
        observations = env.step({name: agent(it) for name, it in observations.items()})[0]
    policies = {"mine": env.as_policy(agent)}
    run = junctura.run(site, set={"seed": 9, "stop.time": 250}, policies=policies, only="mine")
    assert run.vehicles["delay"].count() > 30
    assert run.vehicles.drop("run").equals(env.results().vehicles.drop("run"))


def test_the_vector_environment_is_its_single_ones_side_by_side():
    options = {"reward": relief}
    vector = junctura.SignalVectorEnv(SITE, 3, threads=2, **options)
    singles = [junctura.SignalEnv(SITE, **options) for _ in range(3)]
    vector.reset(seed=5)
    vector = pickle.loads(pickle.dumps(vector))
    vector.action_space.seed(0)
    for place, env in enumerate(singles):
        env.reset(seed=5 + place)
    for step in range(100):
        actions = vector.action_space.sample()
        observations, rewards, _, truncated, _ = vector.step(actions)
        for place, env in enumerate(singles):
            own = (env.reset()[0], 0, False, False) if step == 60 else env.step(actions[place])
            assert np.array_equal(own[0], observations[place])
            assert (own[1], own[3]) == (rewards[place], truncated[place])


def test_a_reset_mask_leaves_the_other_episodes_alone():
    ours = junctura.SignalVectorEnv(SITE, 3, system_info=True)
    theirs = gymnasium.vector.SyncVectorEnv([lambda: junctura.SignalEnv(SITE)] * 3)
    seen = []
    for env in ours, theirs:
        env.reset(seed=1)
        steps = [env.step(np.array([0, 1, 2])) for _ in range(20)]
        mask = np.array([False, True, False])
        observations, _ = env.reset(seed=7, options={"reset_mask": mask})
        steps += [env.step(np.array([1, 1, 1])) for _ in range(45)]
        keys = "applied_action", "action_mask"
        seen.append([observations, *((*it[:4], *(it[4][key] for key in keys)) for it in steps)])
    assert seen[0][0][0].sum() > seen[0][0][1].sum() == 1
    assert data_equivalence(seen[0][0], seen[1][0], exact=True)
    for own, other in zip(seen[0][1:], seen[1][1:], strict=True):
        assert all(map(np.array_equal, own, other))
    with pytest.raises(ValueError, match="3 booleans"):
        ours.reset(options={"reset_mask": [0, 1]})


def test_the_vector_environment_of_a_network_is_its_single_ones_side_by_side():
    vector = junctura.NetworkVectorEnv(GRID, 2, threads=2, render_mode="rgb_array")
    singles = [junctura.NetworkEnv(GRID, render_mode="rgb_array") for _ in range(2)]
    vector.reset(seed=5)
    vector.action_space.seed(0)
    for place, env in enumerate(singles):
        env.reset(seed=5 + place)
    for _ in range(60):
        actions = vector.action_space.sample()
        observations, totals, _, truncated, infos = vector.step(actions)
        assert vector.observation_space.contains(observations)
        for place, env in enumerate(singles):
            seen, rewards, *_, own = env.step({name: it[place] for name, it in actions.items()})
            assert totals[place] == pytest.approx(sum(rewards.values()))
            for name in vector.agents:
                assert np.array_equal(seen[name], observations[name][place])
                assert rewards[name] == infos["rewards"][name][place]
                for key in "applied_action", "override", "action_mask":
                    assert np.array_equal(own[name][key], infos[key][name][place])
    assert truncated.all() and infos["mean_delay_all"][1] == own["A1"]["mean_delay_all"]
    assert np.array_equal(vector.render()[1], singles[1].render())


def test_mistakes_raise():
    for scenario, options in [
        (SITE, {"interval": 0}),
        (SITE, {"reward": "speed"}),
        (SITE, {"min_green": -1}),
        (SITE | {"policy": [{"kind": "all-way-stop"}]}, {}),
        (SITE, {"reach": 0}),
        (SITE, {"order": "cityflow"}),
        (SITE, {"render_mode": "ansi"}),
        (GRID, {}),
    ]:
        with pytest.raises(junctura.ScenarioError):
            junctura.SignalEnv(scenario, **options)
    env = junctura.SignalEnv(SITE)
    env.reset(seed=0)
    for action in (-1, 9):
        with pytest.raises(ValueError, match="from 0"):
            env.step(action)


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="reads Linux's counters")
def test_memory_is_flat_over_a_thousand_resets():
    env = junctura.SignalEnv(SITE)

    def resident_after(resets):
        for _ in range(resets):
            env.reset()
            play(env, range(10))
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    before = resident_after(100)
    assert resident_after(1000) - before < 500_000

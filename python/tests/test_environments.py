import os
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import junctura
import numpy as np
import polars as pl
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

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


@pytest.mark.filterwarnings("ignore:.*spec")
def test_the_libraries_checkers_pass():
    check_env(junctura.SignalEnv(SITE))
    parallel_api_test(junctura.NetworkEnv(GRID))
    parallel_seed_test(lambda: junctura.NetworkEnv(GRID))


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


def test_mistakes_raise():
    for scenario, options in [
        (SITE, {"interval": 0}),
        (SITE, {"reward": "speed"}),
        (SITE, {"min_green": -1}),
        (SITE | {"policy": [{"kind": "all-way-stop"}]}, {}),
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

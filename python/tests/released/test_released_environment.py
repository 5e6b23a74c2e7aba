"""Training loops written against a release. Frozen: if one stops working, mend the library."""

import pickle

import junctura

SITE = {
    "vehicle": {"preset": "human"},
    "demand": {"rate": 200, "duration": 200},
    "policy": [{"kind": "signal", "yellow": 3, "all_red": 1}],
}
GRID = SITE | {"network": {"kind": "grid", "rows": 2, "columns": 2, "spacing": 300}}


def fullest(observation):
    return int(observation[-8:-4].argmax())


def test_an_episode_is_played_and_stored():
    env = junctura.SignalEnv(SITE, interval=5, reward="queue")
    observation, info = env.reset(seed=1)
    steps, truncated = 0, False
    while not truncated:
        assert env.observation_space.contains(observation)
        observation, reward, terminated, truncated, info = env.step(fullest(observation))
        assert reward <= 0 and not terminated
        steps += 1
    assert steps == 40 and info["mean_delay"] > 0
    assert env.results().vehicles.height > 20 and env.results().audit()


def test_a_fork_and_a_pickle_go_on_as_their_original():
    env = junctura.SignalEnv(SITE)
    env.reset(seed=1)
    for step in range(20):
        env.step(step // 4 % env.action_space.n)
    copies = [env.fork(), pickle.loads(pickle.dumps(env)), env]
    rewards = [[it.step(1)[1] for _ in range(8)] for it in copies]
    assert rewards[0] == rewards[1] == rewards[2] and any(rewards[0])


def test_an_agent_runs_as_a_policy():
    agent = junctura.SignalEnv(SITE, max_red=90).as_policy(fullest)
    runs = junctura.run(SITE, policies={"agent": agent}).runs
    assert runs["policy"].to_list() == ["signal", "agent"]
    assert runs["unfinished"].sum() == 0 and runs["violations"].sum() == 0


def test_a_network_has_an_agent_for_each_signal():
    env = junctura.NetworkEnv(GRID, interval=5)
    observations, _ = env.reset(seed=1)
    assert sorted(env.agents) == ["A1", "A2", "B1", "B2"]
    while env.agents:
        actions = {agent: fullest(observations[agent]) for agent in env.agents}
        observations, rewards, _, truncations, _ = env.step(actions)
        assert rewards.keys() == actions.keys()
    assert all(truncations.values()) and env.results().crossings.height > 50

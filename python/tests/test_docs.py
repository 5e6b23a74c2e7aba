import re
import runpy
import shutil
from pathlib import Path

import junctura
import numpy as np
import pytest
from conftest import SUMO

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "python/examples"


@pytest.mark.filterwarnings("error::junctura.SafetyWarning")
@pytest.mark.parametrize("page", ["python.md", "training.md"])
def test_the_manuals_examples_run(page, street, tmp_path, monkeypatch):
    for file in EXAMPLES / "site.toml", *SUMO.iterdir():
        shutil.copy(file, tmp_path)
    shutil.copytree(street.parent, tmp_path / "networks/town")
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs/guides" / page).read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    assert len(blocks) >= 5
    exec(compile("\n".join(blocks), page, "exec"), {"__name__": "manual"})


def test_the_benchmark_runs():
    benchmark = runpy.run_path(str(EXAMPLES / "benchmark.py"))
    assert benchmark["steps_per_cpu_second"](EXAMPLES / "site.toml", 1) > 0


def test_the_agent_for_sumo_trains(tmp_path):
    net = (SUMO / "street.net.xml").read_text()
    net = re.sub(r'<tlLogic id="east_light".*?</tlLogic>', "", net, flags=re.DOTALL)
    (tmp_path / "one.net.xml").write_text(
        re.sub(r' tl="east_light" linkIndex="."', "", net).replace(
            '"B" type="traffic_light"', '"B" type="priority"'
        )
    )
    files = tmp_path / "one.net.xml", SUMO / "street.rou.xml"
    scenario = junctura.import_files(*files, out=tmp_path / "one", network=True, noise=True).path
    train = runpy.run_path(str(EXAMPLES / "transfer.py"))["train"]
    (agents, first), (_, trained) = train(scenario, 0, 0), train(scenario, 2, 0)
    queue_on_the_side = np.array([[0, 1, 1, 0, 0, 0.9, 0, 0, 0.9]])
    assert agents.act(first, queue_on_the_side) == agents.act(trained, queue_on_the_side) == [0]
    assert not np.array_equal(first, trained)

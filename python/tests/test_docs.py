import re
import runpy
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    shutil.copy(ROOT / "python/examples/site.toml", tmp_path)
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert len(blocks) >= 5
    exec(compile("\n".join(blocks), "python.md", "exec"), {"__name__": "manual"})


def test_the_benchmark_runs():
    benchmark = runpy.run_path(str(ROOT / "python/examples/benchmark.py"))
    assert benchmark["steps_per_cpu_second"](ROOT / "python/examples/site.toml", 1) > 0

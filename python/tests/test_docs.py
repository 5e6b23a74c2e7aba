import re
import runpy
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    shutil.copy(ROOT / "python/examples/site.toml", tmp_path)
    monkeypatch.chdir(tmp_path)
    pages = (ROOT / "docs/guides" / name for name in ("python.md", "training.md"))
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    blocks = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    assert len(blocks) >= 5
    exec(compile("\n".join(blocks), "the manual", "exec"), {"__name__": "manual"})


def test_the_benchmark_runs():
    benchmark = runpy.run_path(str(ROOT / "python/examples/benchmark.py"))
    assert benchmark["steps_per_cpu_second"](ROOT / "python/examples/site.toml", 1) > 0

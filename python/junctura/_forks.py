"""Work that needs polars, in a process that was forked.

Polars keeps a pool of threads, of which a child of `os.fork` has none. Once its parent has used
that pool, the child would wait for them for ever, and so has a new interpreter do such work.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

has_lost_threads = False


def _note_fork() -> None:
    global has_lost_threads
    has_lost_threads = "polars" in sys.modules


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


def in_new_process(work: Callable[[], T]) -> T:
    """What `work` returns or raises there."""
    import cloudpickle

    line = [sys.executable, "-c", f"import {__name__} as it; it._serve()"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    request = cloudpickle.dumps(work)
    done = subprocess.run(line, input=request, stdout=subprocess.PIPE, env=environment, check=True)
    answer: T
    answer, error = pickle.loads(done.stdout)
    if error is not None:
        raise error
    return answer


def _serve() -> None:
    # Whatever the work prints must not mix with its answer.
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)
        answer: tuple[object, Exception | None]
        try:
            answer = pickle.load(sys.stdin.buffer)(), None
        except Exception as error:
            answer = None, error
        pickle.dump(answer, answers)

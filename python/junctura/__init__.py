"""An exact, audited discrete-event simulator of intersection traffic.

`run` does what `junctura run` does, and returns polars frames. `Policy` is a controller written in
Python. `SignalEnv`, `NetworkEnv` and their vector forms are for reinforcement learning.
"""

import importlib
import os
import sys
from typing import TYPE_CHECKING

from ._errors import JuncturaWarning, OptionError, SafetyWarning, ScenarioError, StorageError
from ._model import Crosswalk, Lane, Layout, Model, Movement, VehicleClass
from ._native import VERSION as __version__
from ._native import (
    Booking,
    Context,
    Decisions,
    Directive,
    Event,
    Ledger,
    Offer,
    People,
    Plan,
    Problem,
    Reading,
    Request,
    Rule,
    Sequencer,
    Vehicle,
    View,
)
from ._parts import AgentPolicy, Clusterer, Policy, Scheduler
from ._simulation import Simulation

if TYPE_CHECKING:
    from ._benchmark import benchmark
    from ._network_env import NetworkEnv
    from ._optimise import Optimised, optimise
    from ._results import Results, Summary, open
    from ._run import Imported, Interrupted, import_files, run
    from ._signal_env import SignalEnv
    from ._vector_env import NetworkVectorEnv, SignalVectorEnv
else:
    # These need polars or Gymnasium, for which the command should not have to wait.
    _LAZY = {
        "_benchmark": ["benchmark"],
        "_network_env": ["NetworkEnv"],
        "_optimise": ["Optimised", "optimise"],
        "_results": ["Results", "Summary", "open"],
        "_run": ["Imported", "Interrupted", "import_files", "run"],
        "_signal_env": ["SignalEnv"],
        "_vector_env": ["NetworkVectorEnv", "SignalVectorEnv"],
    }

    def __getattr__(name: str) -> object:
        for module, names in _LAZY.items():
            if name in names:
                return getattr(importlib.import_module(f".{module}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


def _register() -> None:
    import gymnasium

    if "junctura/Signal-v0" not in gymnasium.registry:
        gymnasium.register(
            "junctura/Signal-v0",
            entry_point="junctura:SignalEnv",
            vector_entry_point="junctura:SignalVectorEnv",
        )


# Gymnasium is slow to import, and of the commands only `benchmark` has a use for it.
_is_command = os.path.basename("".join(sys.argv[:1])) in ("junctura", "junctura.exe")
if not _is_command or sys.argv[1:2] == ["benchmark"]:
    _register()

__all__ = [
    "AgentPolicy", "Booking", "Clusterer", "Context", "Crosswalk", "Decisions", "Directive",
    "Event", "Imported", "Interrupted", "JuncturaWarning", "Lane", "Layout", "Ledger", "Model",
    "Movement", "NetworkEnv", "NetworkVectorEnv", "Offer", "Optimised", "OptionError", "People",
    "Plan", "Policy", "Problem", "Reading", "Request", "Results", "Rule", "SafetyWarning",
    "ScenarioError", "Scheduler", "Sequencer", "SignalEnv", "SignalVectorEnv", "Simulation",
    "StorageError", "Summary", "Vehicle", "VehicleClass", "View", "__version__", "benchmark",
    "import_files", "open", "optimise", "run",
]  # fmt: skip

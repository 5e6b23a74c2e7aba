"""An exact, audited discrete-event simulator of intersection traffic.

`run` does what `junctura run` does, and returns polars frames. `Policy` is a controller written in
Python. `SignalEnv`, `NetworkEnv` and `SignalVectorEnv` are for reinforcement learning.
"""

import importlib
from typing import TYPE_CHECKING

from ._errors import JuncturaWarning, OptionError, SafetyWarning, ScenarioError, StorageError
from ._model import Lane, Layout, Model, Movement, VehicleClass
from ._native import VERSION as __version__
from ._native import (
    Booking,
    Context,
    Decisions,
    Directive,
    Event,
    Ledger,
    Offer,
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
    from ._network_env import NetworkEnv
    from ._optimise import Optimised, optimise
    from ._results import Results, Summary, open
    from ._run import Imported, Interrupted, import_files, run
    from ._signal_env import SignalEnv
    from ._vector_env import SignalVectorEnv
else:
    # These need polars or Gymnasium, for which the command should not have to wait.
    _LAZY = {
        "_network_env": ["NetworkEnv"],
        "_optimise": ["Optimised", "optimise"],
        "_results": ["Results", "Summary", "open"],
        "_run": ["Imported", "Interrupted", "import_files", "run"],
        "_signal_env": ["SignalEnv"],
        "_vector_env": ["SignalVectorEnv"],
    }

    def __getattr__(name: str) -> object:
        for module, names in _LAZY.items():
            if name in names:
                return getattr(importlib.import_module(f".{module}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "AgentPolicy", "Booking", "Clusterer", "Context", "Decisions", "Directive", "Event",
    "Imported", "Interrupted", "JuncturaWarning", "Lane", "Layout", "Ledger", "Model", "Movement",
    "NetworkEnv", "Offer", "Optimised", "OptionError", "Plan", "Policy", "Problem", "Reading",
    "Request", "Results", "Rule", "SafetyWarning", "ScenarioError", "Scheduler", "Sequencer",
    "SignalEnv", "SignalVectorEnv", "Simulation", "StorageError", "Summary", "Vehicle",
    "VehicleClass", "View", "__version__", "import_files", "open", "optimise", "run",
]  # fmt: skip

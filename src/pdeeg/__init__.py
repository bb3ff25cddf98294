"""EEG markers of Parkinson's disease, scored on people the model has never seen.

`cross_validate` scores a model on a cohort, `load` opens a stored run, and `features` gives a table of features.
"""

import importlib
import os
import sys
from typing import TYPE_CHECKING, Any

from pdeeg import aliases
from pdeeg.base.numba_cache import ensure_numba_cache
from pdeeg.base.openmp import let_idle_threads_sleep
from pdeeg.base.renamed import Renamed

if TYPE_CHECKING:
    from pdeeg.api.calls import cross_validate, features, load

__version__ = "0.1.0"
__all__ = ["cross_validate", "features", "load"]

# This is patient data: no library that pdeeg starts may report on its use.
os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
os.environ.setdefault("DVC_NO_ANALYTICS", "true")
os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")

if sys.platform == "darwin":
    # There torch, scikit-learn and XGBoost each load their own OpenMP runtime, whose threads crash one another.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
let_idle_threads_sleep()
ensure_numba_cache()
Renamed(aliases.MODULES, aliases.NAMES).install()


def __getattr__(name: str) -> Any:
    """Import the API on first use, as its libraries take seconds to load."""
    if name not in __all__:
        raise AttributeError(f"module 'pdeeg' has no attribute {name!r}")
    return getattr(importlib.import_module("pdeeg.api.calls"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

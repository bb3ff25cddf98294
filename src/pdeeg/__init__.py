"""EEG markers of Parkinson's disease, scored on people the model has never seen."""

import os
import sys

from pdeeg import aliases
from pdeeg.base.numba_cache import ensure_numba_cache
from pdeeg.base.openmp import let_idle_threads_sleep
from pdeeg.base.renamed import Renamed

__version__ = "0.1.0"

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

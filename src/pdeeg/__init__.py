"""EEG markers of Parkinson's disease, scored on people the model has never seen."""

import os

__version__ = "0.1.0"

# This is patient data: no library that pdeeg starts may report on its use.
os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
os.environ.setdefault("DVC_NO_ANALYTICS", "true")
os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")

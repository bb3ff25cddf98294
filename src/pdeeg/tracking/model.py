"""The files that make a stored model an MLflow model.

They are written here, as `mlflow.pyfunc.save_model` would copy the weights and start a process to infer requirements.
"""

import platform
import uuid
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import yaml
from mlflow.models import Model

from pdeeg import __version__
from pdeeg.base.files import write_text
from pdeeg.evaluate.result import RunResult

LOADER = "pdeeg.runs.pyfunc"
# Those whose version can change a stored model's answer. pdeeg itself requires the rest.
_PINNED = ("mlflow", "mne", "numpy", "scipy", "scikit-learn", "skops", "safetensors", "torch", "timm", "pyriemann")


def describe_model(folder: Path, result: RunResult, run_id: str) -> None:
    """Add ``MLmodel`` and the environment files to a folder that `pdeeg.models.stored.Pipeline` has written."""
    python, requirements = platform.python_version(), [f"pdeeg=={__version__}", *_pins(_PINNED)]
    auc = result.metrics["subject"].get("auc")
    about = {
        "use": "Research use only. This is not a diagnostic device.",
        "classes": list(result.classes),
        "subject_auc": None if auc is None else float(auc),
        **{name: getattr(result.info, name) for name in ("simulated", "leaky", "shuffled")},
    }
    model = Model(artifact_path="model", run_id=run_id, model_uuid=uuid.uuid4().hex, metadata=about)
    environments = {"conda": "conda.yaml", "virtualenv": "python_env.yaml"}
    model.add_flavor("python_function", loader_module=LOADER, python_version=python, env=environments)
    files = {
        "conda.yaml": {"name": "pdeeg", "dependencies": [f"python={python}", "pip", {"pip": requirements}]},
        "python_env.yaml": {"python": python, "build_dependencies": ["pip"], "dependencies": ["-r requirements.txt"]},
        "MLmodel": model.to_dict(),
    }
    write_text(folder / "requirements.txt", "\n".join(requirements) + "\n")
    for name, content in files.items():
        write_text(folder / name, yaml.safe_dump(content, allow_unicode=True))


def _pins(names: Sequence[str]) -> list[str]:
    pins = []
    for name in names:
        with suppress(metadata.PackageNotFoundError):
            pins.append(f"{name}=={metadata.version(name).partition('+')[0]}")  # A build such as +cpu is not portable.
    return pins

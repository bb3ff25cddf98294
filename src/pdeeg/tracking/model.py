"""A stored model as an MLflow model: the files that describe it, and its entry among the logged models.

The files are written here, as `mlflow.pyfunc.save_model` would start a process to infer requirements.
"""

import os
import platform
import re
import shutil
import uuid
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

from mlflow.entities import LoggedModel, LoggedModelOutput, Run
from mlflow.exceptions import MlflowException
from mlflow.models import Model, ModelSignature
from mlflow.types import ColSpec, Schema
from mlflow.types.schema import AnyType

from pdeeg import __version__
from pdeeg.base.files import write_text
from pdeeg.base.yaml_files import yaml_text
from pdeeg.evaluate.result import RunResult
from pdeeg.targets import Target
from pdeeg.tracking import records
from pdeeg.tracking.artifacts import local_folder, place_model
from pdeeg.tracking.store import Store

LOADER = "pdeeg.predict.pyfunc"
# Those whose version can change a stored model's answer. pdeeg itself requires the rest.
_PINNED = ("mlflow", "mne", "numpy", "scipy", "scikit-learn", "skops", "safetensors", "torch", "timm", "pyriemann")
_USE = "Research use only. This is not a diagnostic device."
_INPUT = "Paths, or a table of file, hypnogram and covariates. A model of a table of features takes such a table."
_SCORES = "This model was fitted on everyone. Its scores are those of the run's cross-validation."
_TAGS = ("model", "transform", "data", "label", "leaky", "simulated", "shuffled")


def signature(target: Target, inputs: Schema | None = None) -> ModelSignature:
    """Describe `pdeeg.predict.pyfunc.FileModel.predict`."""
    outputs = [ColSpec("string", "file")]
    outputs += [ColSpec("string", "label", required=False)] * bool(target.classes)
    outputs += [ColSpec("double", name, required=False) for name in target.columns]
    outputs += [ColSpec("string", "warnings"), ColSpec("string", "error")]
    return ModelSignature(inputs, Schema(list(outputs)))


def input_schema(result: RunResult) -> Schema | None:
    """Name the columns that a model of recordings takes. MLflow makes a plain list of paths a column named 0.

    Only the logged model has it. MLflow enforces it, and so refuses a `Path` or a column of paths with another name,
    both of which programs may give to a run's own ``model/``.
    """
    if result.info.transform == "table":  # Its columns may be tens of thousands, and the model matches them itself.
        return None
    columns = [ColSpec("string", name, required=False) for name in (0, "file", "hypnogram")]  # type: ignore[arg-type]
    used = result.metrics.get("covariates", {})
    covariates = dict.fromkeys([*used.get("removed", ()), *used.get("added", ())])
    return Schema([*columns, *(ColSpec(AnyType(), name, required=False) for name in covariates)])


def describe_model(folder: Path, result: RunResult, run_id: str, model_id: str | None = None) -> None:
    """Add ``MLmodel`` and the environment files to a folder that `pdeeg.models.stored.Pipeline` has written."""
    python, requirements = platform.python_version(), [f"pdeeg=={__version__}", *_pins(_PINNED)]
    target = result.target
    score = result.metrics["subject"].get(target.main)
    about = {
        "use": _USE,
        "input": _INPUT,
        **target.describe(),
        f"subject_{target.main}": None if score is None else float(score),
        **{name: getattr(result.info, name) for name in ("simulated", "leaky", "shuffled")},
    }
    model = Model(
        artifact_path="model",
        run_id=run_id,
        model_id=model_id,
        model_uuid=uuid.uuid4().hex,
        signature=signature(target, input_schema(result) if model_id else None),
        metadata=about,
    )
    environments = {"conda": "conda.yaml", "virtualenv": "python_env.yaml"}
    model.add_flavor("python_function", loader_module=LOADER, python_version=python, env=environments)
    files = {
        "conda.yaml": {"name": "pdeeg", "dependencies": [f"python={python}", "pip", {"pip": requirements}]},
        "python_env.yaml": {"python": python, "build_dependencies": ["pip"], "dependencies": ["-r requirements.txt"]},
        "MLmodel": model.to_dict(),
    }
    write_text(folder / "requirements.txt", "\n".join(requirements) + "\n")
    for name, content in files.items():
        write_text(folder / name, yaml_text(content))


def log_model(store: Store, run_id: str, folder: Path, result: RunResult) -> str | None:
    """Make a run's model, already among its artifacts, a logged model. Return its id, if the store has logged models.

    Both copies get a new ``MLmodel``. That in ``folder`` may be old, or a stranger's that names any code as the loader.
    """
    client, run = store.client, store.client.get_run(run_id)
    model = _logged_model(store, run, result)
    with TemporaryDirectory(prefix="pdeeg-") as scratch:
        describe_model(Path(scratch), result, run_id)
        client.log_artifacts(run_id, scratch, "model")
        if model is None:
            return None
        describe_model(Path(scratch), result, run_id, model.model_id)
        source, target = local_folder(run.info.artifact_uri), local_folder(model.artifact_location)
        if source and target:
            shutil.copytree(source / "model", target, copy_function=_link, dirs_exist_ok=True)
            (target / "MLmodel").unlink()  # Writing to the link would change the run's own.
            shutil.copyfile(Path(scratch, "MLmodel"), target / "MLmodel")
        else:
            client.log_model_artifacts(model.model_id, str(folder))
            client.log_model_artifacts(model.model_id, scratch)
    client.finalize_logged_model(model.model_id, "READY")
    return model.model_id


def _logged_model(store: Store, run: Run, result: RunResult) -> LoggedModel | None:
    """Return the run's logged model, which an earlier attempt may have begun."""
    client, run_id = store.client, run.info.run_id
    name = re.sub(r"[^\w\- ]", "_", records.marked(result.info, result.info.model))
    tags = {key: value for key, value in records.info_tags(result.info).items() if key in _TAGS}
    tags["mlflow.note.content"] = f"{_SCORES} {_USE}"
    try:
        begun = client.search_logged_models([run.info.experiment_id], f"source_run_id = '{run_id}'")
    except MlflowException as error:
        if error.error_code != "ENDPOINT_NOT_FOUND":  # A server before MLflow 3
            raise
        return None
    model = begun[0] if begun else client.create_logged_model(run.info.experiment_id, name, run_id, tags)
    place_model(store, model.model_id, model.artifact_location)
    if not (run.outputs and run.outputs.model_outputs):
        client.log_outputs(run_id, [LoggedModelOutput(model.model_id, 0)])
    return client.get_logged_model(model.model_id)


def _link(source: str, target: str) -> None:
    """Keep one copy of the weights on the disk, where the file system can give it two names."""
    Path(target).unlink(missing_ok=True)
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def _pins(names: Sequence[str]) -> list[str]:
    pins = []
    for name in names:
        with suppress(metadata.PackageNotFoundError):
            pins.append(f"{name}=={metadata.version(name).partition('+')[0]}")  # A build such as +cpu is not portable.
    return pins

"""The stages of ``dvc repro``. DVC cannot compose configs, so each stage depends on the one that it resolves to."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pdeeg
from pdeeg.base.errors import InputError, listing
from pdeeg.base.files import atomic, digest, file_digest, write_text
from pdeeg.base.workspace import lasting
from pdeeg.base.yaml_files import yaml_text
from pdeeg.config.compose import Config, compose, public, read_settings
from pdeeg.config.groups import packaged
from pdeeg.config.overrides import setting
from pdeeg.pipeline.recordings import check_simulated, check_visible, is_own_cohort, warn_of_unversioned
from pdeeg.pipeline.scaffold import CODE_STAMP, CONF_STAMP

PARAMS = Path("params.yaml")
STAGES = Path("dvc.yaml")
ROOT = Path("pipeline")

_STAGES = ("simulate", "transforms", "models")
_INPUTS = ("data", "target", "preprocess", "transform")
_BESIDE_MODEL = ("search", "tabular", "covariates")  # Settings that one model may set for itself


def check_recordings() -> None:
    """Stop before DVC loses recordings. The stages that come first call this."""
    params = _params()
    check_simulated(params.get("simulate") or [])
    check_visible(Path(str((params.get("data") or {}).get("root") or "data")))


def stamp() -> None:
    """Name the installed code and configs by their content: installs from two commits may share a version."""
    for target, folder, pattern in (
        (CODE_STAMP, Path(pdeeg.__file__).parent, "*.py"),
        (CONF_STAMP, packaged(), "*.yaml"),
    ):
        files = {path.relative_to(folder).as_posix(): file_digest(path) for path in folder.rglob(pattern)}
        write_text(Path(target), f"pdeeg {pdeeg.__version__} {digest(files)}\n")


def configure() -> None:
    """Write ``pipeline/configs``: the cohort's config, one for each transform and one for each model."""
    params = _params()
    data = params.get("data") or {}
    if "use" not in data and "root" in data and is_own_cohort(root := Path(str(data["root"]))):
        from pdeeg.data.kinds import kind_of

        params["data"] = {"use": kind_of(root), **data}
    shared = [word for key, value in params.items() if key not in _STAGES for word in _words(key, value)]
    transforms = {name: _words("transform", {"use": name, **(own or {})}) for name, own in params["transforms"].items()}
    _check_stages(common := compose(shared))
    files = {"data": _only(common, ("data",))}
    for name, words in transforms.items():
        files[f"transforms/{name}"] = _only(compose([*shared, *words]), _INPUTS)
    for name, given in params["models"].items():
        own = {"use": name, **(given or {})}
        if (transform := own.pop("transform", None)) not in transforms:
            raise InputError(f"In {PARAMS}, set models.{name}.transform to one of: {listing(transforms)}.")
        beside = [word for key in _BESIDE_MODEL if key in own for word in _words(key, own.pop(key))]
        files[f"models/{name}"] = compose([*shared, *transforms[transform], *_words("model", own), *beside])
    if any(public(config) != config for config in files.values()):
        raise InputError(
            f"search.storage has a password, which git and DVC would store and share. Take it out of the URL in "
            f"{PARAMS} or conf/; PostgreSQL reads it from PGPASSWORD or ~/.pgpass."
        )
    for name, config in files.items():
        write_text(ROOT / "configs" / f"{name}.yaml", yaml_text(config))


def transform(name: str) -> None:
    """Fill the shared cache, and copy this cohort's entries to where DVC versions them."""
    from pdeeg.config.build import inputs

    config = compose(base=ROOT / "configs" / "transforms" / f"{name}.yaml")
    if root := config["data"].get("root"):
        warn_of_unversioned(Path(root))  # Not sooner: by now DVC has noted the files that are new.
    entries = inputs(config).extraction.entries
    with atomic(ROOT / "features" / name, folder=True) as draft:
        for entry in entries:
            entry.export(draft)
        if not entries:  # DVC would lose an empty folder in a push.
            write_text(draft / "README.txt", "The cohort is a table of features, so none were computed.\n")


def train(name: str) -> None:
    """Run one model, and export its metrics in the same process: a stage of their own would import everything again."""
    from pdeeg.config.build import experiment
    from pdeeg.pipeline.results import export
    from pdeeg.runs import train as runs
    from pdeeg.runs.summary import print_summary
    from pdeeg.tracking.copies import tag_run

    settings = [setting("out", str(ROOT / "runs" / name)), setting("overwrite", True)]
    done = runs.train(experiment(compose(settings, ROOT / "configs" / "models" / f"{name}.yaml")))
    if done.result.info.mlflow_run_id and (dvc_experiment := os.environ.get("DVC_EXP_NAME")):
        applied = lasting(Path.cwd()) / ROOT / "runs" / name  # Where `dvc exp apply` puts it.
        tag_run(done.result.info.mlflow_run_id, {"dvc_experiment": dvc_experiment, "folder": str(applied)})
    print_summary(done.result, done.folder)
    export(done.result, ROOT / "runs" / name, ROOT / "results" / name)


def compare() -> None:
    """Rank the models of ``params.yaml`` from their folders, as MLflow knows nothing of runs that were pulled."""
    from pdeeg.compare import command as runs

    runs.compare([str(ROOT / "runs" / name) for name in _params()["models"]], out=ROOT / "leaderboard")


def _params() -> Any:
    if not PARAMS.is_file():
        raise InputError(f"There is no {PARAMS} in {Path.cwd()}. Run this from the folder that has dvc.yaml.")
    return read_settings(PARAMS)


def _check_stages(config: Config) -> None:
    """Stop if ``dvc.yaml`` is that of the first release, which expects a ROC curve, and this target has none."""
    target = config["choices"].get("target", "classes")
    if target != "classes" and STAGES.is_file() and b"/roc.csv" in STAGES.read_bytes():
        raise InputError(
            f"{STAGES} expects a ROC curve, and target={target} has none. Rename {STAGES}, and run 'pdeeg init .' for "
            "one that suits every target. Your other files are kept."
        )


def _words(key: str, value: Any) -> list[str]:
    """Say a part of ``params.yaml`` as the command line would."""
    if not isinstance(value, Mapping):
        return [setting(key, value)]
    return [word for name, item in value.items() for word in _words(key if name == "use" else f"{key}.{name}", item)]


def _only(config: Config, keys: tuple[str, ...]) -> Config:
    return {key: config[key] for key in keys if key in config}

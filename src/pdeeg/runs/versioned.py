"""Runs whose folder DVC versions. Any edit there makes DVC take the run for changed, and train it again."""

from pathlib import Path

from pdeeg.base.workspace import workspace
from pdeeg.base.yaml_files import read_yaml


def is_stage_output(folder: Path) -> bool:
    """Whether a ``train@`` stage writes this folder. DVC deletes it before each attempt."""
    folder = folder.resolve()
    return folder.parent.parts[-2:] == ("pipeline", "runs") and (folder.parents[2] / "dvc.yaml").is_file()


def is_versioned(folder: Path) -> bool:
    """Whether a folder is, or lies in, the output of any stage or something given to ``dvc add``."""
    places = [folder.resolve(), *folder.resolve().parents]
    for place in places:
        if Path(f"{place}.dvc").is_file() or any(output in places for output in _outputs(place / "dvc.lock")):
            return True
    return is_stage_output(folder)


def page_for(folder: Path, name: str) -> Path:
    """Return where a later page about a run goes: into its folder, or into ``runs`` if DVC versions that."""
    return workspace() / "runs" / f"{folder.resolve().name}-{name}" if is_versioned(folder) else folder / name


def _outputs(lock: Path) -> list[Path]:
    stages = (read_yaml(lock) or {}).get("stages", {}) if lock.is_file() else {}
    return [lock.parent / output["path"] for stage in stages.values() for output in stage.get("outs", [])]

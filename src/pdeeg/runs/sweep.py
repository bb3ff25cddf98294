"""Where each job of a sweep went, kept until all have finished so that the same command can skip those that did."""

from dataclasses import dataclass
from pathlib import Path

from pdeeg.base.errors import InputError
from pdeeg.base.files import digest, read_stamped, remove, write_json
from pdeeg.base.workspace import workspace

FORMAT = 1


@dataclass(frozen=True)
class Job:
    """``path`` is the note that names the job's folder."""

    path: Path

    @classmethod
    def all_of(cls, configs: list[dict]) -> "list[Job]":
        key = digest(configs, Path.cwd())
        return [cls(workspace() / "cache" / ".sweeps" / f"{key}-{number}.json") for number in range(len(configs))]

    def folder(self) -> Path | None:
        try:
            return Path(read_stamped(self.path, FORMAT)["folder"])
        except (InputError, KeyError):
            return None

    def note(self, folder: Path) -> None:
        write_json(self.path, {"format": FORMAT, "folder": str(folder)})

    def forget(self) -> None:
        remove(self.path)

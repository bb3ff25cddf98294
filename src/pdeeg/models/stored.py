"""A fitted model on disk, with all that it takes to apply it to a new recording."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self, TypeVar

from pydantic import TypeAdapter, ValidationError

from pdeeg import __version__
from pdeeg.base.classes import class_name, trusted_class
from pdeeg.base.errors import InputError
from pdeeg.base.files import atomic, read_stamped, write_json
from pdeeg.data.preprocess import Cleaning
from pdeeg.models.base import Classifier, Model
from pdeeg.models.training_summary import TrainingSummary
from pdeeg.targets import Classes, Target, restore_target
from pdeeg.transforms.base import Transform
from pdeeg.transforms.columns import Columns

FORMAT = 1
Settings = TypeVar("Settings")


@dataclass(frozen=True)
class Pipeline:
    """From a recording to a prediction: how it is cleaned and transformed, and the model.

    A model of a table of features has no ``cleaning``, and its ``transform`` is the table's `Columns`.
    """

    cleaning: Cleaning | None
    transform: Transform
    model: Model
    classes: tuple[str, ...]
    seen: TrainingSummary | None = None
    target: Target = field(default_factory=Classes)

    def __post_init__(self) -> None:
        object.__setattr__(self, "target", self.target.of(self.classes))

    def save(self, folder: Path) -> None:
        about = {
            "format": FORMAT,
            "pdeeg": __version__,
            **self.target.describe(),
            "cleaning": self.cleaning and asdict(self.cleaning),
            "transform": describe_transform(self.transform),
            "model": class_name(self.model),
        }
        with atomic(folder, folder=True) as draft:
            self.model.save(draft)
            write_json(draft / "pipeline.json", about)
            if self.seen:
                write_json(draft / "seen.json", {"format": FORMAT, **asdict(self.seen)})

    @classmethod
    def load(cls, folder: Path) -> Self:
        path = folder / "pipeline.json"
        about = read_stamped(path, FORMAT)
        try:
            kind = trusted_class(about["model"], Classifier)  # type: ignore[type-abstract]
            transform = restore_transform(about["transform"], folder)
            cleaning = None if isinstance(transform, Columns) else _restored(Cleaning, about["cleaning"])
            classes = tuple(about["classes"])
        except (KeyError, TypeError, AttributeError, ValidationError) as error:
            raise InputError(f"{path} is damaged: a setting is missing or invalid. Train the model again.") from error
        return cls(cleaning, transform, kind.load(folder), classes, _seen(folder / "seen.json"), restore_target(about))


def describe_transform(transform: Transform) -> dict[str, Any]:
    return {"class": class_name(transform), "version": transform.stamp(), "settings": transform.settings()}


def restore_transform(about: dict[str, Any], folder: Path | None = None) -> Transform:
    """Build what `describe_transform` described, if its class is one that a stored file may name.

    For the model stored in ``folder``, it must also still compute what that model was trained on.
    """
    transform = _restored(trusted_class(about["class"], Transform), about["settings"])  # type: ignore[type-abstract]
    as_it_was = transform.as_of(about["version"])
    if folder and as_it_was is None:
        raise InputError(
            f"{folder} was trained on version {about['version']} of {type(transform).__name__}, and this pdeeg "
            f"computes version {transform.stamp()}. Train the model again, or install the pdeeg that made it."
        )
    return as_it_was or transform


def _seen(path: Path) -> TrainingSummary | None:
    try:
        return _restored(TrainingSummary, read_stamped(path, FORMAT)) if path.exists() else None
    except ValidationError as error:
        raise InputError(f"{path} is damaged: a value is missing or invalid. Train the model again.") from error


def _restored(kind: type[Settings], values: dict[str, Any]) -> Settings:
    return TypeAdapter(kind).validate_python(values)

"""Several transforms and estimators as one model, weighted by how they do on held-out training people."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field, TypeAdapter, ValidationError
from sklearn.base import clone

from pdeeg.base.bounds import Count, NonNegative
from pdeeg.base.classes import class_name, trusted_class
from pdeeg.base.errors import InputError
from pdeeg.base.files import read_stamped, write_json
from pdeeg.base.seeds import derive_seed
from pdeeg.models.base import Model, Monitor
from pdeeg.models.blend import Blend, Floats, LinearBlend, equal_blend, fit_blend, fit_linear_blend
from pdeeg.models.classical.tabular import Tabular
from pdeeg.models.sampling import draw, person_folds
from pdeeg.models.stored import describe_transform, restore_transform
from pdeeg.transforms.base import Transform
from pdeeg.transforms.features import Features
from pdeeg.transforms.markers import Markers
from pdeeg.transforms.views import carry_back, under

FORMAT = 2  # Since 2, a member can be any model.
_FILE = "auto.json"


@dataclass(frozen=True, kw_only=True)
class Member:
    """A model and the transform that it sees. Without one it sees the run's own items.

    ``estimator`` is a `Model`, or one of scikit-learn's, which `Tabular` wraps with ``reducer`` and
    ``items_per_person``.
    """

    estimator: Any
    transform: Transform | None = None
    reducer: Any = None
    items_per_person: Count | None = None
    enabled: bool = True

    def settings(self) -> dict[str, Any]:
        """Return every single setting by scikit-learn's kind of name, such as ``estimator__C``."""
        fitted = {"estimator": self.estimator, "reducer": self.reducer}
        parts = {name: part.get_params() for name, part in fitted.items() if hasattr(part, "get_params")}
        parts["transform"] = asdict(self.transform) if self.transform else {}
        found = {f"{name}__{key}": value for name, part in parts.items() for key, value in part.items()}
        return found | {"items_per_person": self.items_per_person}

    def changed(self, key: str, value: Any) -> Self:
        """Return a copy with one of its `settings` changed."""
        name, _, inner = key.partition("__")
        if name == "transform" and self.transform:
            value = TypeAdapter(type(self.transform)).validate_python(asdict(self.transform) | {inner: value})
        elif inner:
            value = clone(getattr(self, name)).set_params(**{inner: value})
        return replace(self, **{name: value})

    def view(self, X: Features) -> Features:
        """Return the items that this member sees. A table of markers stands in for the recordings that it came from."""
        return under(X, self.transform) if self._transforms(X) and self.transform else X

    def fit(self, view: Features, seed: int) -> Model:
        if isinstance(self.estimator, Model):
            return clone(self.estimator).set_params(random_state=seed).fit(view, view.y)
        return Tabular(
            estimator=self.estimator, reducer=self.reducer, items_per_person=self.items_per_person, random_state=seed
        ).fit(view, view.y)

    def predict(self, model: Model, X: Features, view: Features, guess: Floats | None = None) -> Floats:
        """Return outputs for the items of ``X``, from those of its ``view``."""
        return self.carried(X, view, model.outputs(view), guess)

    def carried(self, X: Features, view: Features, outputs: Floats, guess: Floats | None) -> Floats:
        return carry_back(X, view, outputs, guess) if self._transforms(X) else outputs

    def _transforms(self, X: Features) -> bool:
        is_table = X.origin is None and X.axes[0].name == "feature"
        return self.transform is not None and not (is_table and isinstance(self.transform, Markers))


@dataclass(repr=False, eq=False, kw_only=True)
class Auto(Model):
    """Fit every member, and blend them by their predictions for training people whom they did not see.

    Parameters
    ----------
    members
        By name; None switches one off. One that these recordings do not allow is skipped, and named in ``details_``.
    sharpness
        How much more of the weight the best member takes. See `pdeeg.models.blend.fit_blend`.
    items_per_person
        The most training items of one person and label, drawn at random. None takes all.
    """

    threaded: ClassVar[bool] = False
    explanation: ClassVar[str] = "members"

    members: dict[str, Member | None]
    n_splits: Annotated[int, Field(ge=2)] = 5
    sharpness: NonNegative = 0.1
    items_per_person: Count | None = 64

    @property
    def other_transforms(self) -> list[Transform]:
        used = (member.transform for member in self.members.values() if member and member.enabled)
        return list({repr(transform): transform for transform in used if transform}.values())

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """With ``deep``, add the members' settings, as in ``members__linear__estimator__C``."""
        inner = self._inner() if deep else {}
        return super().get_params(deep) | {full: value for full, (_, _, value) in inner.items()}

    def set_params(self, **params: Any) -> Self:
        super().set_params(**{full: value for full, value in params.items() if not full.startswith("members__")})
        inner, members = self._inner(), dict(self.members)
        for full in (full for full in params if full.startswith("members__")):
            if full not in inner:
                raise ValueError(f"Auto has no parameter {full!r}.")
            name, key, _ = inner[full]
            members[name] = cast(Member, members[name]).changed(key, params[full])
        self.members = members
        return self

    def fit(self, X: Features, y: NDArray[Any], monitor: Monitor | None = None) -> Self:
        rng = np.random.default_rng(derive_seed(self.random_state, "auto"))
        y, people = np.asarray(y), pd.factorize(X.table["subject"], sort=True)[0]
        chosen = np.sort(draw(np.arange(len(X)), people, y, self.items_per_person, rng))
        X, y, people = X[chosen].labelled(y[chosen]), y[chosen], people[chosen]  # Views take labels from the table.
        self.classes_, self.seen_ = np.arange(len(X.classes)), np.unique(y) if X.classes else np.zeros(1, int)
        folds = person_folds(people, y, self.n_splits, rng)
        tests = [folds == fold for fold in np.unique(folds) if _groups(X[folds != fold]) == _groups(X)]

        members = {name: member for name, member in self.members.items() if member and member.enabled}
        self.models_: dict[str, tuple[Member, Model]] = {}
        views: dict[str, Features] = {}
        held_out, skipped = [], {}
        for number, (name, member) in enumerate(members.items()):
            (monitor or Monitor()).progress(number / len(members), name)
            try:
                view = _shared_view(member, X, views)
                if _groups(view) != _groups(X):
                    raise InputError("Its transform gives no items for one of the classes.")
                model = member.fit(view, self.random_state)
                found = self._held_out(member, model, X, view, tests)
            except InputError as error:
                skipped[name] = str(error)
            else:
                self.models_[name] = member, model
                held_out.append(found[:, self.seen_])
        if not self.models_:
            reasons = "".join(f" {name}: {reason}" for name, reason in skipped.items())
            raise InputError(f"No member of model.members can be used.{reasons or ' Switch at least one on.'}")

        scored = np.any([np.zeros(len(X), bool), *tests], axis=0)
        losses = self._fit_blend(X, np.stack(held_out), scored, people)
        rows = zip(self.models_, self.blend_.weights, losses, strict=True)
        self.details_ = {
            "members": [{"name": name, "weight": weight, "loss": loss} for name, weight, loss in rows],
            "chance_loss": float(np.log(len(self.seen_))) if X.classes else 1.0,
            "skipped": skipped,
        }
        return self

    def outputs(self, X: Features) -> Floats:
        guess = np.array([self.blend_.centre]) if isinstance(self.blend_, LinearBlend) else None
        views: dict[str, Features] = {}
        members = self.models_.values()
        found = np.stack([member.predict(model, X, _shared_view(member, X, views), guess) for member, model in members])
        outputs = np.zeros(found.shape[1:])
        outputs[:, self.seen_] = self.blend_(found[..., self.seen_])
        return outputs

    def _fit_blend(self, X: Features, held_out: Floats, scored: NDArray[np.bool_], people: NDArray) -> list[Any]:
        """Set ``blend_`` from the items that were ``scored`` in an inner fold, and return each member's loss."""
        n, losses = len(held_out), [None] * len(held_out)
        self.blend_: Blend | LinearBlend = equal_blend(n)
        if X.classes:
            if _groups(X[scored]) == _groups(X):
                labels = np.searchsorted(self.seen_, X.y[scored])
                self.blend_, found = fit_blend(held_out[:, scored], people[scored], labels, self.sharpness)
                return found
            return losses
        self.blend_, found = fit_linear_blend(
            held_out, people, X.target.response(X.table["subject"], X.y), self.sharpness
        )
        return found

    def save(self, folder: Path) -> None:
        members = []
        for number, (name, (member, model)) in enumerate(self.models_.items()):
            (folder / f"member{number}").mkdir(exist_ok=True)
            model.save(folder / f"member{number}")
            transform = member.transform and describe_transform(member.transform)
            members.append({"name": name, "model": class_name(model), "transform": transform})
        settings = {name: value for name, value in self.get_params(deep=False).items() if name != "members"}
        about = {"settings": settings, "members": members, "blend": asdict(self.blend_), "details": self.details_}
        write_json(folder / _FILE, {"format": FORMAT, **about, "seen": self.seen_.tolist()})

    @classmethod
    def load(cls, folder: Path) -> Self:
        about = read_stamped(folder / _FILE, FORMAT)
        try:
            models = {
                entry["name"]: _read_member(folder / f"member{number}", entry)
                for number, entry in enumerate(about["members"])
            }
            self = cls(members={name: member for name, (member, _) in models.items()}, **about["settings"])
            blend = (LinearBlend if "centre" in about["blend"] else Blend)(**about["blend"])
            self.models_, self.blend_, self.details_ = models, blend, about["details"]
            self.classes_ = next(iter(models.values()))[1].classes_
            # Format 1 left the classes seen in training to the members, which were all `Tabular`.
            self.seen_ = np.array(about["seen"], int) if "seen" in about else next(iter(models.values()))[1].seen_
        except (KeyError, TypeError, StopIteration, ValidationError) as error:
            raise InputError(f"{folder / _FILE} is damaged. Train the model again.") from error
        return self

    def _inner(self) -> dict[str, tuple[str, str, Any]]:
        """Map each setting of a member to that member's name, its own name there, and its value."""
        found = {name: member.settings() for name, member in self.members.items() if member}
        return {f"members__{name}__{key}": (name, key, value) for name in found for key, value in found[name].items()}

    def _held_out(
        self, member: Member, model: Model, X: Features, view: Features, tests: list[NDArray[np.bool_]]
    ) -> Floats:
        """Return outputs for the items of ``X`` from fits without their person, unless the fitted model knows them."""
        guess = X.target.guess(X.table)
        if hasattr(model, "held_out_"):
            return member.carried(X, view, model.held_out_, guess)
        found = np.tile(guess, (len(X), 1))
        for test in tests:
            unseen = view.table["subject"].isin(X.table["subject"][test]).to_numpy()
            if _groups(view[~unseen]) == _groups(view):
                found[test] = member.predict(member.fit(view[~unseen], self.random_state), X[test], view[unseen], guess)
        return found


def _shared_view(member: Member, X: Features, known: dict[str, Features]) -> Features:
    if (key := repr(member.transform)) not in known:
        known[key] = member.view(X)
    return known[key]


def _groups(X: Features) -> set[str]:
    return set(X.target.groups(X.table["label"]))


def _read_member(folder: Path, entry: dict[str, Any]) -> tuple[Member, Model]:
    transform = restore_transform(entry["transform"], folder) if entry["transform"] else None
    kind = trusted_class(entry["model"], Model) if "model" in entry else Tabular  # type: ignore[type-abstract]
    if not isinstance(model := kind.load(folder), Tabular):
        return Member(estimator=model, transform=transform), model
    member = Member(
        estimator=model.estimator, transform=transform, reducer=model.reducer, items_per_person=model.items_per_person
    )
    return member, model

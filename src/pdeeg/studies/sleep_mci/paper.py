"""The paper's figures, tables and steps, each beside what this run has."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pdeeg.base.errors import listing
from pdeeg.data.preprocess import Cleaning
from pdeeg.evaluate.splits import SubjectKFold
from pdeeg.explain.gradcam_maps import mapped_layer
from pdeeg.recipes.context import StudyContext
from pdeeg.recipes.counterparts import Counterpart
from pdeeg.runs.experiment import Experiment
from pdeeg.search.model import Search
from pdeeg.studies.sleep_mci.design import Experiments, blank_network, classifier, image_shape, image_size

if TYPE_CHECKING:
    from pdeeg.studies.sleep_mci.recipe import SleepMci

_PLACES = {"N2 C3", "N2 C4", "N3 F3", "N3 F4", "REM C3", "REM C4"}
_SFREQ, _FOLDS = 512, 4
_SIDES = {"cwt_cnn": {"N2": 176, "N3": 146, "REM": 146}, "vmd_cnn": {"N2": 256, "N3": 256, "REM": 256}}
_LAYERS: dict[str, dict] = {
    "cwt_cnn": {"width": 1, "batch_norm": False, "standardise": False, "resize": None},
    "vmd_cnn": {"width": 1, "batch_norm": False, "standardise": False, "resize": 512},
}
_PLAIN = {"optimizer": "adam", "schedule": "constant", "items_per_person": None, "weight_decay": 0, "validation": 0}
_UNAUGMENTED = {"roll": False, "mixup": 0}
_TRAINING = {
    "cwt_cnn": {"epochs": 100, "lr": 1e-4, "batch_size": 32, **_PLAIN, **_UNAUGMENTED},
    "vmd_cnn": {"epochs": 25, "lr": 1e-5, "batch_size": 8, **_PLAIN, **_UNAUGMENTED},
}
_SCORES, _CURVES, _IMAGES, _COUNTS = "Scores", "ROC curves and confusion matrices", "Sample images", "Image counts"


def counterparts(study: "SleepMci", lab: StudyContext, experiments: Experiments) -> list[Counterpart]:
    return [
        *_signal(lab, experiments),
        _images("cwt_cnn", "Section 4.2: Morlet magnitude, in squares of 176 (N2) or 146", experiments),
        _images("vmd_cnn", "Section 4.2: 256 variational modes, in squares", experiments),
        *_design(experiments),
        *_results(study, experiments),
        *_outlook(study),
    ]


def _signal(lab: StudyContext, experiments: Experiments) -> Iterator[Counterpart]:
    cleaning, places = next(iter(experiments.values())).cleaning, dict.fromkeys(cell.place for cell in experiments)
    yield Counterpart(
        f"Section 3: 16 patients with MCI and 20 without, a night each at {_SFREQ} Hz",
        "Cohort",
        f"{lab.cohort.labels['subject'].nunique()} people, at {cleaning.sfreq:g} Hz.",
        f"The paper's cohort is not public, so this is {'a simulated' if 'Simulated data' in lab.marks else 'another'} "
        "one." + " The rate follows from its recordings and the preprocess settings." * (cleaning.sfreq != _SFREQ),
    )
    yasa = any(notice.code == "automatic_staging" for notice in lab.notices)
    yield Counterpart(
        "Figure 1, Section 4.1: N2 and REM at C3 and C4, N3 at F3 and F4, staged by experts",
        _COUNTS,
        f"{listing(places)}.",
        _sentences(
            "study.cells chose other cells." * (set(places) != _PLACES),
            "Nights without a hypnogram were staged by YASA, a model." * yasa,
        ),
    )
    yield Counterpart(
        "Cleaning: none is described",
        _COUNTS,
        _cleaning(cleaning),
        "Recordings are cleaned as everywhere in pdeeg, so that drift and artefacts do not scale an image.",
    )


def _cleaning(cleaning: Cleaning) -> str:
    steps = [f"high-pass at {cleaning.l_freq:g} Hz"] if cleaning.l_freq else []
    steps += [f"low-pass at {cleaning.h_freq:g} Hz"] if cleaning.h_freq else []
    steps += ["mains notch"] if cleaning.notch else []
    steps += [f"windows over {cleaning.reject:g} µV dropped"] if cleaning.reject else []
    return f"{listing([*steps, 'flat windows dropped'])}."


def _images(model: str, paper: str, experiments: Experiments) -> Counterpart:
    own = {cell: one for cell, one in experiments.items() if cell.method == model}
    if not own:
        return Counterpart(paper, "", "", f"study.models leaves out {model}.")
    first = next(iter(own.values()))
    sizes, squares = listing(dict.fromkeys(map(image_size, own.values()))), len(first.axes) == 2
    sides = all(image_shape(one)[0] == _SIDES[model].get(cell.stage) for cell, one in own.items())
    return Counterpart(
        paper,
        _IMAGES,
        f"{'squares' if squares else 'log relative power'}, {sizes}.",
        _sentences(
            f"We transform {first.cleaning.window:g} s at a time, not a whole stage, so no image joins two bouts.",
            f"An image is the power of that whole window, {_why(first)}." * (not squares),
            f"The side differs, {_why(first)}." * (squares and not sides),
            "Modes are rows, not columns, as in our other images." * (model == "vmd_cnn"),
        ),
    )


def _design(experiments: Experiments) -> Iterator[Counterpart]:
    yield Counterpart(
        "Figure 2: an N3 image of each class",
        _IMAGES,
        "one of each class, in each stage's first channel.",
        "Ours is each class's middle image, so that none is picked by eye.",
    )
    yield Counterpart(
        "Tables 4 and 8: images of each stage, 232,055 to 1,332,741",
        _COUNTS,
        "by cell, class and person.",
        "The paper's counts imply that its VMD had only a third of N2. We transform all of each stage.",
    )
    yield Counterpart(
        "Figure 3, Tables 2 and 3: the layers",
        "Networks",
        "layers and weights.",
        _sentences(
            _departures(_LAYERS, experiments),
            "Table 3 says three hidden dense layers and lists four; we take four."
            * any(cell.model == "vmd_cnn" for cell in experiments),
        ),
    )
    yield Counterpart(
        "Tables 5 and 9: epochs, optimiser, learning rate and batch size",
        "Networks",
        "the same four settings.",
        _sentences(
            _departures(_TRAINING, experiments),
            "Classes and people count equally in the loss, so that long sleepers do not dominate.",
        ),
    )
    paper = "Sections 5.1 and 5.2: a grid search over those settings"
    if isinstance(next(iter(experiments.values())).model, Search):
        why = "The search is nested in each fold. The paper's was judged on the folds that it reports, which flatters."
        yield Counterpart(paper, "Search", "what each fold chose.", why)
    else:
        yield Counterpart(paper, "", "", "It multiplies the time, so it runs only with search=grid.")


def _departures(published: dict[str, dict], experiments: Experiments) -> str:
    """Name the settings in which the paper's two networks are not as published."""
    changed = {
        key: one
        for cell, one in experiments.items()
        for key, value in published.get(cell.method, {}).items()
        if getattr(classifier(one), key) != value
    }
    return f"Changed {_why(next(iter(changed.values())))}: {listing(changed)}." if changed else ""


def _results(study: "SleepMci", experiments: Experiments) -> Iterator[Counterpart]:
    cell, first = next(iter(experiments.items()))
    twin = (
        "The split by image stands beside it, marked as leaky." if study.leaky else "study.leaky=true adds the other."
    )
    four = isinstance(first.cv, SubjectKFold) and (first.cv.n_splits, first.cv.n_repeats) == (_FOLDS, 1)
    yield Counterpart(
        "Tables 6 and 10: five metrics per image, over four folds",
        _SCORES,
        "the same five, per person and per image.",
        _sentences(
            "The paper's counts point to folds of images, in which a network can recognise people. We split people.",
            twin,
            "The folds are those that cv= asked for." * (not four),
        ),
    )
    yield Counterpart(
        "Figures 4 and 5: ROC curves of three cells",
        _CURVES,
        "every cell.",
        "The main curves are per person, as people are what is diagnosed.",
    )
    yield Counterpart(
        "Tables 7 and 11: confusion matrices of one fold, in N2 C3",
        _CURVES,
        f"{cell.place}.",
        "All folds are pooled, since one holds too few people.",
    )
    yield Counterpart(
        "Table 12: time to transform and classify 50 s",
        "Timing",
        "the same, and the time of a fold.",
        "The machine and the code are ours, so the times do not compare.",
    )
    drawn = {cell.method: one for cell, one in experiments.items()}.values()
    earlier = any(not mapped_layer(blank_network(one), image_shape(one)).last for one in drawn)
    yield Counterpart(
        "Figure 6: Grad-CAM at the last convolution of the VMD network",
        "Grad-CAM",
        "each network, with the mean map of each class.",
        _sentences(
            "Maps are of held-out people, so that they show what carries over.",
            "Where the last convolution has too few rows to show frequency, an earlier one is read." * earlier,
            "We follow a class's logit less the mean logit, as training leaves that mean random."
            * (study.gradcam == "margin"),
        ),
    )


def _outlook(study: "SleepMci") -> Iterator[Counterpart]:
    paper = "Section 5.5: classical models, which it does not report"
    if study.baseline:
        yield Counterpart(paper, _SCORES, "logistic regression on band power.", "Added, as a score needs a baseline.")
    else:
        yield Counterpart(paper, "", "", "study.baseline=true adds one.")
    yield Counterpart("Tables 1 and 13: other papers", "", "", "They hold no analysis.")
    yield Counterpart(
        "Next step 2: what each mode contributes",
        "What each band contributes",
        "the loss in AUC without each band.",
        "Modes are grouped by band, since a mode's frequency changes from window to window.",
    )
    paper = "Next step 3: DWT, wavelet packet, Gabor and Margenau-Hill images"
    if study.transforms:
        why = "The paper only names them, so their settings are ours, and the wavelet network reads them."
        yield Counterpart(paper, _SCORES, f"{listing(dict.fromkeys(study.transforms))}.", why)
    else:
        why = "The paper only names them. 'study.transforms=[dwt,wpt,gabor,margenau_hill]' runs them."
        yield Counterpart(paper, "", "", why)
    why = "It needs follow-up. With that, use pdeeg train target=survival."
    yield Counterpart("Next step 6: the risk of later MCI", "", "", why)


def _why(experiment: Experiment) -> str:
    return (
        "for a laptop and a small cohort (size=compact)" if experiment.size == "compact" else "by this run's settings"
    )


def _sentences(*parts: str) -> str:
    return " ".join(filter(None, parts)) or "None."

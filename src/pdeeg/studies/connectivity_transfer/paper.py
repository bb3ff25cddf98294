"""The figures, tables and steps of Arasteh et al., each beside what one run of the study has in its place."""

from typing import TYPE_CHECKING

from pdeeg.recipes.context import StudyContext
from pdeeg.recipes.counterparts import Counterpart
from pdeeg.studies.connectivity_transfer.classification import MAIN, NETWORKS
from pdeeg.studies.connectivity_transfer.clinical import LEANS, SCORES

if TYPE_CHECKING:
    from pdeeg.studies.connectivity_transfer.recipe import ConnectivityTransfer

_PUBLISHED = {"backbone": "vgg16", "weights": "imagenet", "resize": 224, "lr": 0.01, "decay": 0.001, "batch_size": 8}


def beside_the_paper(study: "ConnectivityTransfer", lab: StudyContext) -> list[Counterpart]:
    return [*_signal(lab), *_networks(study, lab), *_scores(study)]


def _signal(lab: StudyContext) -> list[Counterpart]:
    base = lab.experiment()
    cleaning, transform = base.cleaning, base.config["transform"]
    order = transform["order"] or f"by BIC, up to {transform['max_order']}"
    filtered = "The filter is a Hamming FIR of the paper's length, run both ways over each window, not the recording."
    return [
        Counterpart("Table 1: the people", "Cohort", "the same for this cohort", "The paper's cohort is not public."),
        Counterpart("Figures 1, 3, A2 and S1: diagrams", "", "", "They hold no result."),
        Counterpart(
            "Section 2.4: 27 channels at 1,000 Hz",
            "Connectivity",
            f"{len(cleaning.channels)} channels at {cleaning.sfreq:g} Hz",
            "The cohort and preprocess.max_sfreq set these. The cleaning is pdeeg's: the paper only cites its own.",
        ),
        Counterpart(
            "Section 2.4: each band is filtered",
            "Connectivity",
            "a fit to each filtered band" if transform["band_pass"] else "one fit to the whole signal",
            filtered if transform["band_pass"] else "transform.band_pass is off.",
        ),
        Counterpart(
            "Section 2.5: gOPDC, averaged over 60 s",
            "Connectivity",
            f"windows of {cleaning.window:g} s, order {order}, averaged over about {transform['stretch']:g} s",
            "The paper does not say how its model varies in time. A longer recording gives more images.",
        ),
        Counterpart("Figures 2 and A4: heat maps", "Connectivity", "every band, for one person of each class"),
    ]


def _networks(study: "ConnectivityTransfer", lab: StudyContext) -> list[Counterpart]:
    split = f"{study.splits} random splits of people" if study.splits else "folds of people"
    leaky = " Four folds of images are shown too, marked as leaky." if study.leaky else ""
    rivals = (
        "All are trained here on the same people. The paper gives no layer sizes, so those are ours. The SVM takes the "
        "tenth of pdeeg's markers that ANOVA ranks first, as p < 0.05 can leave none."
    )
    return [
        Counterpart("Tables 2, 3, A1 and A2: the networks", "Classification", "weights and settings", _changes(lab)),
        Counterpart(
            "Section 3.1: ten random 75/25 splits of images",
            "Classification",
            split,
            f"A split by image trains on the other bands of the people whom it tests.{leaky}",
        ),
        Counterpart(
            "Table 4: fine-tuned against frozen",
            "Classification",
            "accuracy and loss, in training and test",
            "The mean over splits, as the paper's best run is chosen by its test score.",
        ),
        Counterpart("Figure 4: confusion matrix", "Classification", "one for each network", "It counts people."),
        Counterpart(
            "Figures A1 and A3: the best run by epoch",
            "Classification",
            "the training loss of every fold",
            "Test people are scored once, after the last epoch, so that they cannot choose it.",
        ),
        Counterpart(
            "Table 5: against a CRNN, an SVM and a 1D CNN",
            "Other models",
            "the same five scores, and each model's gain over band power",
            rivals if study.rivals else "study.rivals is empty, so there is only the baseline.",
        ),
        Counterpart(
            "Section 4: transfer learning helps",
            "What pretraining gains",
            "each network against its twin from random weights",
            "The paper does not test it. The test needs study.random_weights, and model.weights other than random.",
        ),
    ]


def _changes(lab: StudyContext) -> str:
    """Name the settings in which each network is not the paper's."""
    sentences = []
    for name in NETWORKS:
        model = lab.runs[name].result.config["model"]
        published = _PUBLISHED | ({"optimizer": "sgd"} if name == MAIN else {"optimizer": "adam", "standardise": False})
        if changed := [f"{key}={model[key]} (not {value})" for key, value in published.items() if model[key] != value]:
            sentences.append(f"The {name} network has {', '.join(changed)}.")
    if sentences:
        sentences.append("size=compact saves time this way." if lab.experiment().size == "compact" else "As was asked.")
    return " ".join([*sentences, "Epochs are our choice. The loss weighs classes and people equally, as cohorts vary."])


def _scores(study: "ConnectivityTransfer") -> list[Counterpart]:
    zeros = (
        "Only a control's missing motor score becomes 0, as a measured one is better."
        if study.zero_controls
        else "Controls without a score are left out, as study.zero_controls is off."
    )
    return [
        Counterpart(
            "Section 2.9: five UPDRS items, 0 in controls",
            SCORES,
            "every numeric column" if study.scores is None else "the columns in study.scores",
            f"Few cohorts have those items. {zeros}",
        ),
        Counterpart(
            "Figure 5: r of the latent and raw LASSO",
            SCORES,
            f"held-out r, also within patients, from {study.runs} runs a fold",
            "The paper takes its best network and scores the people who were fitted, which inflates r. Here each fold "
            "has its own network and LASSO. r over everyone is given too.",
        ),
        Counterpart(
            "Table 6: latent against raw",
            SCORES,
            "t on Fisher's z",
            "Paired over folds, with Nadeau and Bengio's correction, since runs share people.",
        ),
        Counterpart(
            "Table 7 and Figure 6: the image that maximises the leading feature",
            LEANS,
            "its person, class and band, and its ten strongest connections",
            "Each fold has its own features, so the fold with the largest coefficient is shown.",
        ),
        Counterpart(
            "Figure 7: connections of the raw LASSO",
            LEANS,
            "the ten largest coefficients, for every score",
            "A raw feature is a connection, so no image need stand for it.",
        ),
        Counterpart(
            "Figure A5: mean coefficients",
            LEANS,
            f"all, and those near zero; those in {study.stability:.0%} of runs are marked",
            "Latent ones are of one fold, since folds do not share features.",
        ),
    ]

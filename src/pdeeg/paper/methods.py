"""A methods paragraph, written from what a run stored. A sentence says only what that shows to have been done."""

from pdeeg.base.errors import listing
from pdeeg.data.quality import dropped
from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.wording import item
from pdeeg.paper.components import in_words, kind, member_in_words, value_text
from pdeeg.paper.flow import counted, flow_text
from pdeeg.targets.scorer import N_BOOTSTRAP

_LIBRARIES = {
    "mne": "MNE-Python {} (Gramfort et al., 2013)",
    "scikit-learn": "scikit-learn {} (Pedregosa et al., 2011)",
}
_LIBRARIES |= {"python": "Python {}", "numpy": "NumPy {}", "scipy": "SciPy {}"}


def methods(result: RunResult) -> str:
    """Return the paragraph. `pdeeg.paper.references.cited` gives its references."""
    parts = (cohort, outcome, cleaning, features, model, adjustment, search, split, scoring, software)
    return " ".join(text for part in parts if (text := part(result)))


def is_validation(result: RunResult) -> bool:
    return "validation" in result.metrics


def cohort(result: RunResult) -> str:
    text = f"The cohort was {result.info.data}."
    if result.info.simulated:
        text += " Simulated data were used, which say nothing about patients."
    if where := _group(result, "data").get("where"):
        text += f" Only those with {value_text(where)} were included."
    return f"{text} {flow_text(result)}"


def outcome(result: RunResult) -> str:
    data, label = _group(result, "data"), result.info.label
    text = f"The task was to predict {result.target.task(label)}"
    text += f", as given by {label}" if label and result.classes else ""
    text += f" cut at {value_text(data['threshold'])}" if data.get("threshold") is not None else ""
    text += f", with values merged as {value_text(data['merge'])}" if data.get("merge") else ""
    return f"{text}." + " As a control, the labels were shuffled before training." * result.info.shuffled


def cleaning(result: RunResult) -> str:
    if item(result.info) == "row":
        return "The input was a table of features that had been computed beforehand."
    if not (done := result.info.cleaning):
        return ""
    channels, reference = done["channels"], done["reference"]
    sentences = [
        f"EEG was analysed at {done['sfreq']:g} Hz in {counted(len(channels), 'channel')} ({listing(channels, 64)})."
    ]
    if stages := _group(result, "data").get("stages"):
        sentences.append(f"Only sleep scored as {listing([stages] if isinstance(stages, str) else stages)} was used.")
    if done.get("repair"):
        sentences.append("Channels that were flat, clipped or too large throughout were rebuilt from their neighbours.")
    if ica := done.get("ica"):
        how = "ICLabel (Pion-Tonachini et al., 2019)" if ica == "iclabel" else "fixed rules for eye and muscle activity"
        sentences.append(f"Independent components of each recording were removed if marked as artefacts by {how}.")
    average = listing(reference) if len(reference) <= 2 else f"the average of {len(reference)} channels"
    sentences.append(f"Signals were re-referenced to {average}." if reference else "The recorded reference was kept.")
    edges = (("high-pass", done["l_freq"]), ("low-pass", done["h_freq"]))
    if filters := [f"{name} at {hertz:g} Hz" for name, hertz in edges if hertz]:
        sentences.append(f"They were filtered without phase shift (FIR; {listing(filters)}).")
    if notch := done["notch"]:
        mains = "as stated for the recording, or else 50 and 60 Hz" if notch == "auto" else f"{notch:g} Hz"
        sentences.append(f"Mains interference ({mains}) was notched out where it lay in or near the passband.")
    overlap = f"{done['overlap']:.0%} overlap" if done["overlap"] else "no overlap"
    large = f"above {done['reject']:g} µV or " if done["reject"] else ""
    lost = int(dropped(result.quality).to_numpy().sum())
    sentences.append(
        f"Recordings were cut into {done['window']:g} s windows with {overlap}. A window was dropped if it was marked "
        f"bad, lacked samples, or had a peak-to-peak amplitude {large}below {done['flat']:g} µV in any channel; "
        f"{lost:,} of {lost + result.quality['kept'].sum():,} windows were dropped."
    )
    if any(notice.code == "fold_montage" for notice in result.notices):
        sentences.append("Some folds used other channels or another rate, which their training sites alone decided.")
    return " ".join(sentences)


def features(result: RunResult) -> str:
    if item(result.info) == "row" or not (transform := _group(result, "transform")):
        return ""
    return f"The features were {in_words(transform)}."


def model(result: RunResult) -> str:
    if is_validation(result):
        return (
            f"A stored model ({result.info.model}, on the features {result.info.transform}), trained on "
            f"{result.metrics['validation']['trained_on']}, was applied without being fitted again."
        )
    config, regression = _group(result, "model"), not result.classes
    text = f"The model was {in_words(config, regression=regression)}."
    if used := dict.fromkeys(row["name"] for fold in result.info.details for row in fold.get("members", [])):
        members = [
            member_in_words((config.get("members") or {}).get(name) or {}, regression=regression) for name in used
        ]
        text += f" Its members were {'; '.join(f'({n}) {words}' for n, words in enumerate(members, start=1))}."
        text += " They were weighted by their loss on training people held out in inner folds, where there were enough."
    elif (reducer := _group(result, "tabular").get("reducer")) and not {"epochs", "kernels"} & set(config):
        text += f" Features were first reduced by {in_words(reducer)}."
    return f"{text} Whatever was learned from data, scaling included, was learned from each fold's training set alone."


def adjustment(result: RunResult) -> str:
    covariates, sentences = _group(result, "covariates"), []
    if names := covariates.get("remove"):
        sentences.append(f"Each feature was regressed on {listing(names)} in the training set, and the residual kept.")
    if names := covariates.get("add"):
        sentences.append(
            f"A linear model, fitted on inner folds, combined the EEG model's answer with {listing(names)}."
        )
    if method := result.metrics.get("harmonise"):
        how = "ComBat (Johnson et al., 2007)" if method == "combat" else "re-centring"
        sentences.append(f"Sites were harmonised by {how}, which uses a test site's features but no labels.")
    return " ".join(sentences)


def search(result: RunResult) -> str:
    if "sampler" not in (config := _group(result, "search")):
        return ""
    how = (
        "a grid search" if config["sampler"] == "grid" else f"Optuna's {config['sampler']} sampler (Akiba et al., 2019)"
    )
    most = f"up to {config['trials']} trials" if config.get("trials") else "every combination"
    space = f" The space was: {value_text(config['space'])}." if config.get("space") else ""
    return (
        f"The settings above were starting values: within each fold they were tuned by {how}, with {most} scored on "
        f"up to {config.get('folds')} inner folds of the training people.{space}"
    )


def split(result: RunResult) -> str:
    if is_validation(result):
        checks = " and ".join(result.metrics["validation"]["compared_by"])
        return f"People known by {checks} to have been in training were left out." if checks else ""
    cv, n_folds = _group(result, "cv"), len(result.folds)
    repeats = f", repeated {cv['n_repeats']} times" if (cv.get("n_repeats") or 1) > 1 else ""
    sites = cv.get("test_sites")
    designs = {
        "SubjectKFold": f"stratified {cv.get('n_splits')}-fold cross-validation over people{repeats}",
        "WindowKFold": f"{cv.get('n_splits')}-fold cross-validation over {item(result.info)}s",
        "Holdout": f"holding out a stratified {cv.get('test_size', 0):.0%} of the people{repeats}",
        "LeaveSubjectOut": f"leaving out one person at a time ({n_folds} folds)"
        + ", and one of each other class from training to keep the classes' shares"
        * bool(cv.get("rebalance") and result.classes),
        "LeavePairOut": f"leaving out one person of each class at a time ({n_folds} pairs), ranked within the pair",
        "LeaveSiteOut": f"testing on {value_text(sites)} after training on the other sites"
        if sites
        else f"leaving out one site at a time ({n_folds} sites)",
    }
    text = f"Performance was estimated by {designs.get(kind(cv), f'{result.info.cv} ({n_folds} folds)')}."
    if result.info.leaky:
        return f"{text} The same people were in training and test, so the scores do not hold for a new person."
    return f"{text} Nobody was in both the training and the test set of a fold."


def scoring(result: RunResult) -> str:
    target, shared = result.target, result.target.scorer(result.predictions).shared_training
    widened = ", widened by a factor of √2 because folds train on each other's people" if shared else ""
    # The first release, which named no target in its metrics, took plain percentiles.
    basis, widened = ("standard error", widened) if "target" in result.metrics else ("percentiles", "")
    return (
        f"The outputs for each person's {item(result.info)}s were averaged, and people were scored by "
        f"{listing(target.metrics[key].title for key in target.headline)}. 95% confidence intervals used the "
        f"{basis} of {N_BOOTSTRAP:,} bootstrap resamples of people{widened}."
    )


def software(result: RunResult) -> str:
    info, templates = result.info, dict(_LIBRARIES)
    if ".networks." in str(result.config.get("model")):
        templates["torch"] = "PyTorch {}"
    if "xgboost" in str(result.config.get("model")):
        templates["xgboost"] = "XGBoost {}"
    if item(info) == "row":
        del templates["mne"]
    named = [text.format(info.libraries[name]) for name, text in templates.items() if name in info.libraries]
    text = f"The analysis used pdeeg {info.version} with seed {info.seed}"
    return f"{text}, on {listing(named)}." if named else f"{text}; the versions of its libraries were not recorded."


def _group(result: RunResult, name: str) -> dict:
    return result.config.get(name) or {}

"""Networks on spectrogram frames, scored by leave-pair-out: the prognosis of REM behaviour disorder."""

from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any, ClassVar, Literal

from pdeeg import __version__
from pdeeg.base.bounds import Several
from pdeeg.base.errors import InputError
from pdeeg.base.files import digest
from pdeeg.data.channels import has_position
from pdeeg.evaluate.crossval import Evaluation
from pdeeg.evaluate.pairs import LeavePairOut
from pdeeg.evaluate.splits import Splitter, SubjectKFold
from pdeeg.explain.dream import Dreams, every_channel_plots, explain
from pdeeg.recipes.base import Study
from pdeeg.recipes.context import StudyContext
from pdeeg.recipes.counterparts import Counterpart
from pdeeg.report.page import Page, Plot, Section
from pdeeg.runs.experiment import Experiment, Inputs
from pdeeg.runs.train import essential
from pdeeg.studies.rbd_conversion import paper, sections
from pdeeg.studies.rbd_conversion.bursts import add_burst_check
from pdeeg.studies.rbd_conversion.design import FOLDS, fold_repeats, require_frames, shared_settings, single_channel
from pdeeg.studies.rbd_conversion.figures import bars_figure, scalp_figure
from pdeeg.studies.rbd_conversion.scan import column_titles, scan_channels, scan_dreams
from pdeeg.targets import Classes
from pdeeg.targets.survival import Survival
from pdeeg.transforms.features import Features

Network = Literal["spectnet", "lstm", "gru", "shallow"]

_TAPERS = 3


@dataclass(frozen=True, kw_only=True)
class RbdConversion(Study):
    """Each network on all channels, some on one channel and on each alone, and their dreams.

    Parameters
    ----------
    models, scan
        The networks to compare, and those to train on each single channel.
    scan_pairs
        Held-out pairs for each channel. None takes four folds by person, which test everyone in four fits.
    channel
        The one channel of the paper's table and dreams. None is P4, or the nearest that the cohort has.
    alone
        Which of ``models`` are also trained on that channel alone: the ``first``, or ``all``.
    multitaper, raw
        Also train the first network on multitaper spectra, and EEGNet on the raw signal.
    bursts
        Check the first network on made-up frames of Gaussian bursts.
    """

    title: ClassVar[str] = "Spectrogram networks"
    paper: ClassVar[str] = "Ruffini et al. (2019), doi 10.3389/fneur.2019.00806"
    targets: ClassVar = (Classes, Survival)

    models: list[Network] = field(default_factory=lambda: ["spectnet", "lstm", "gru", "shallow"])
    scan: list[Network] = field(default_factory=lambda: ["spectnet"])
    scan_pairs: Several | None = None
    channel: str | None = None
    alone: Literal["first", "all"] = "first"
    multitaper: bool = False
    raw: bool = False
    bursts: bool = False

    def plan(self, lab: StudyContext) -> list[Inputs]:
        if not self.models:
            raise InputError("study.models is empty. Name one or more of spectnet, lstm, gru and shallow.")
        first = _experiment(lab, self.models[0])
        first.check()
        require_frames(first)
        people = first.cohort.labels
        fewest = people["subject"].groupby(first.target.groups(people["label"])).nunique().min()
        if self.scan and not self.scan_pairs and fewest < FOLDS:
            raise InputError(
                f"The scan over channels needs {FOLDS} people of each class. "
                "Set study.scan_pairs=10, or leave it out with 'study.scan=[]'."
            )
        # For the estimate of cost, all fits of a scan are counted as repeats on one channel.
        channels = first.cleaning.channels
        repeats = (self.scan_pairs or FOLDS) if first.cv.paired else fold_repeats(self.scan_pairs)
        one = {"preprocess.channels": [self._channel(lab)], "cv.n_repeats": len(channels) * repeats}
        return [*self._setups(lab).values(), *(_experiment(lab, name, one) for name in self.scan)]

    def run(self, lab: StudyContext, page: Page) -> None:
        setups, first = self._setups(lab), self.models[0]
        runs = {name: lab.train(name, setup) for name, setup in setups.items()}
        X = sections.used_features(setups[first])
        sections.add_performance(lab, page.section("Performance"), runs, X)
        if setups[first].cv.score_training:
            sections.add_training(lab, page.section("Training and test"), runs)
        sections.add_scores(lab, page.section("Scores"), runs)
        dreams = self._scan(lab, page.section("Single channels"), X) if self.scan else None
        alone = self._alone(lab, first)
        explain(lab.held_out(setups[alone], runs[alone]), page, lab.marks, f"DeepDream of {alone}")
        if dreams:
            page.section("DeepDream of each channel").text(
                f"Each channel has its own {self.scan[0]}, trained on it alone. Every dream is as large as any other, "
                "so those of a channel that scores near chance show only noise."
            ).plots(every_channel_plots(dreams, lab.marks))
        if self.bursts:
            add_burst_check(lab, page.section("Gaussian bursts"), setups[first])
        sections.add_method(lab, page.section("Frames and networks"), setups, self._channel(lab))

    def counterparts(self, lab: StudyContext) -> list[Counterpart]:
        first, channel = self.models[0], self._channel(lab)
        return paper.counterparts(self, self._setups(lab)[first], channel, self._alone(lab, first))

    def _channel(self, lab: StudyContext) -> str:
        return single_channel(_experiment(lab, self.models[0]), self.channel)

    def _alone(self, lab: StudyContext, name: Network) -> str:
        """Name a network's run on the one channel, which is its usual run if the cohort has no other."""
        return f"{name} on {self._channel(lab)}" if len(_experiment(lab, name).cleaning.channels) > 1 else name

    def _setups(self, lab: StudyContext) -> dict[str, Experiment]:
        """Return the experiments that get a run of their own, by its name."""
        setups: dict[str, Experiment] = {name: _experiment(lab, name) for name in self.models}
        for name in self.models if self.alone == "all" else self.models[:1]:
            one = _experiment(lab, name, {"preprocess.channels": [self._channel(lab)]})
            setups.setdefault(self._alone(lab, name), one)
        if self.multitaper:
            block = setups[self.models[0]].config["transform"]["block"]
            tapered = {"transform": "multitaper", "transform.bandwidth": (_TAPERS + 1) / block}
            setups[f"{self.models[0]} on multitaper"] = _experiment(lab, self.models[0], tapered)
        if self.raw:
            setups["eegnet"] = _experiment(lab, "eegnet", {"transform": "raw"})
        return setups

    def _scan(self, lab: StudyContext, section: Section, X: Features) -> Dreams:
        """Add each network's scores by channel, and return the first one's dreams."""
        own = _experiment(lab, self.models[0]).cv
        cv: Splitter = SubjectKFold(n_splits=FOLDS, n_repeats=fold_repeats(self.scan_pairs))
        folds = f"{FOLDS * fold_repeats(self.scan_pairs)} folds by person"
        if self.scan_pairs and isinstance(own, LeavePairOut):
            cv = LeavePairOut(n_repeats=self.scan_pairs, replicate=own.replicate)
            folds = f"{self.scan_pairs} held-out pairs"
        section.text(
            f"New networks are trained on each channel alone, in the same {folds}. The best channel is picked on the "
            "people who score it, so expect less of it in a new cohort."
        )
        for name in dict.fromkeys(self.scan):
            setup = _experiment(lab, name)
            key = digest(__version__, essential(setup.config), repr(cv), setup.extraction.fingerprint)
            store, log = lab.folder / "scan" / key[:12], partial(_log_channel, lab, setup)
            scan = scan_channels(setup.model, X, cv, setup.seed, setup.compute, store, log)
            if name == self.scan[0]:
                dreams = scan_dreams(setup.model, X, cv, setup.seed, store)
            title = f"{name} on one channel"
            caption = "Mean and standard error over folds. The dotted line is chance."
            plots = [Plot(bars_figure(scan, title, lab.marks, X.target), caption, wide=True)]
            if any(map(has_position, scan["channel"])):
                caption = f"The same {X.target.metrics[X.target.main].title}, seen from above with the nose up."
                plots.append(Plot(scalp_figure(scan, title, lab.marks, X.target), caption))
            lab.table(section.plots(plots), f"channels_{name}", scan.rename(columns=column_titles(X.target)), title)
        return dreams


def _experiment(lab: StudyContext, model: str, settings: dict[str, Any] | None = None) -> Experiment:
    return lab.experiment({"model": model} | shared_settings(lab.experiment()) | (settings or {}))


def _log_channel(lab: StudyContext, setup: Experiment, channel: str, found: Evaluation) -> None:
    model = setup.choice("model")
    cv = "leave_pair_out" if isinstance(found.cv, LeavePairOut) else "subject_kfold"
    settings = {"channel": channel, "model": setup.config.get("model", model), "cv": asdict(found.cv)}
    lab.fits.add_evaluation("scan", f"{channel}: {model}", found, setup.seed, settings, model=model, cv=cv)

"""A run's test of whether the way its files were recorded predicts the label."""

from pdeeg.covariates.machine import Finding, cohort_findings
from pdeeg.data.acquisition_traits import recording_traits
from pdeeg.runs.experiment import Experiment


def recording_confounds(experiment: Experiment) -> list[Finding]:
    """Return the traits that predict the label. A table has no recordings, and shuffled labels follow no trait."""
    if experiment.is_table or experiment.shuffle_labels:
        return []
    cohort, quality = experiment.cohort, experiment.extraction.quality
    traits = recording_traits(cohort.sources, experiment.cleaning.channels, quality, experiment.compute)
    return cohort_findings(cohort, experiment.target, traits)

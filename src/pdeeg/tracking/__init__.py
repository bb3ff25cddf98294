"""Runs in MLflow. No other part of pdeeg imports it.

Parameters are the settings, named as on the command line. Artifacts are the run's files, without ``folds/``. The
metrics follow, where a score has ``r`` and survival ``c_index`` for ``auc``:

- `subject_auc`, `window_auc`, ...: All folds together, per person and per window. An undefined metric is left out.
- `subject_auc_ci_low`, `subject_auc_ci_high`, ...: The ends of the 95% interval.
- `site/<name>/subject_auc`, `site_mean_auc`, ...: With several sites: each one, and their mean, with the ends of their
  intervals.
- `fold/subject_auc`, ...: One step per fold. Read it as a chart: tables show only the last fold.
- `learning/train_loss/fold_0`, ...: One step per epoch.
- `n_subjects`, `seconds/...`: People, and the time of each stage.

Every point has the run's start as its time, so plot by step. The tags are:

- `model`, `transform`, `data`, `target`, `label`, `classes`, `cv`, `size`, `seed`: What was run.
- `leaky`, `shuffled`, `simulated`: `true` or `false`. The first two also put `LEAKY` or `SHUFFLED` before the run's
  name.
- `warnings`: The warnings' codes, or `none`. The run's description has them in full.
- `data_fingerprint`: Changes with the signals, the people or their labels.
- `mlflow.source.git.commit`, `git_dirty`, `pdeeg_version`, `command`: How to run it again.
- `folder`: The run's folder.
- `sweep`, `study`, `fit`, `trial`: The kind of parent or child.
- `dvc_experiment`, `copy_of`: The DVC experiment's name; the checksum of a DVC-versioned `run.json` that `pdeeg log`
  sent.
- `error`: Why a run ended `FAILED`, or `KILLED` by a signal.
- `owner`: Names the process that logged the run, so that it can be ended after a crash.

A minor fit, such as a channel's scan or an audit's permutations, has scores but no folder or model. A run whose process
died is marked KILLED by the next run in its workspace. After a workspace is moved, the next run or `pdeeg ui` points
MLflow at the new place. ``MLFLOW_EXPERIMENT_NAME`` chooses the experiment.

The logged model takes a list of paths, or a table with ``file``, optionally ``hypnogram``, and the covariates; a model
of ``data=features`` takes a table of features. A file that cannot be used gets an ``error`` and raises nothing.
``mlflow models serve`` reads the server's own paths and has no login, so leave it on loopback.
"""

import os

# MLflow reads these when it is imported, and the UI's processes inherit them.
os.environ.setdefault("MLFLOW_LOGGING_LEVEL", "WARNING")
os.environ.setdefault("MLFLOW_DISABLE_AGENT_HINT", "1")
os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "1")
os.environ.setdefault("MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR", "false")
# By default MLflow tries a server that is down for minutes, in silence.
os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "3")

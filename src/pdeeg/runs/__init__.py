"""Whole experiments, from a cohort on disk to a tracked result.

A run's folder holds:

- `report.html`: Scores, figures, warnings and settings in one file that works offline.
- `metrics.json`: Metrics per person and per window, their 95% intervals, and warnings. Marks a finished run.
- `predictions.csv`, `windows.csv.gz`: Held-out probabilities, scores or risks per person and per window.
- `folds.csv`, `history.csv`: Metrics per fold; a network's learning curves.
- `quality.csv`: Windows kept and dropped per recording.
- `config.yaml`, `run.json`: Settings; command, git commit, data fingerprint and times.
- `plots/`: The target's figures and learning curves. The main one's points are in `roc.csv`, `predicted.csv` or
  `kaplan_meier.csv`.
- `model/`: The model fitted on everyone, unless `final_fit=false`.
- `predictions/`: The pages of `pdeeg predict`.
- `folds/`: The models of the first ten folds (and ten more under `leave_subject_out`), for `pdeeg explain`.

``metrics.json`` has ``format``, ``n_subjects`` (those tested), ``classes`` and ``warnings``. Under ``subject`` and
``window`` are each metric, its ``_ci`` as [low, high], and ``confusion``, with true classes down and counts summed over
repeats. With several sites it adds ``sites`` and ``site_mean``.

``predictions.csv`` has a row for each held-out person, label and repeat, with ``p_<class>`` or ``predicted``. ``fold``
counts from 0 through all repeats, and is -1 if the person's windows lay in several. Text that a spreadsheet would run
as a formula has a leading apostrophe, which `RunResult.read` removes.

Unfinished work lies in ``.unfinished/``, or for a DVC stage in ``cache/.stages/``.
"""

"""What a model has learned, as sections of a page.

A model's ``explanation`` names a module here, whose ``explain(folds, page, marks)`` adds those sections.

Each fold's model is applied to people whom it did not see. A model without pictures of its own is explained by the loss
in its main metric when a band, measure or channel is replaced by its training mean.

- Scalp maps show the loss without each channel. For the five bands or measures with the largest loss, they show each
  channel's Spearman correlation with the label; for survival, with its martingale residual. Covariance matrices get
  none, as a matrix without a channel is no longer one.
- A row of features is cut by its names: `<channel>_<measure>`, `<channel>-<channel>_<measure>` or `<measure>`. Names
  that differ only in a final `_<frequency>Hz` are one measure. Over 150 measures are tried in blocks of neighbours.
- For a score or a risk, a network's pictures show what lowers its output in the people below the mean outcome, and what
  raises it in those above.
- Covariates. The EEG model is explained with removed covariates taken out. Each added one gets its own loss.
- Many folds. A run keeps the models of its first ten folds and, under `leave_subject_out`, of ten people who span the
  labels. Other folds are fitted again, as many as took 120 s in the run; `--refit SECONDS` changes that. The page says
  how many were left out.
"""

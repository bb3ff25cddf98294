"""Following a cross-validation while it runs."""

from collections.abc import Mapping


class Observer:
    """Callbacks for the end of each epoch and fold. They do nothing here; a subclass overrides what it needs.

    Rows map names to numbers. Which names they hold is up to the model and the metrics, and a number may be NaN.
    All calls come in the process that started the cross-validation.
    """

    def epoch_done(self, fold: int, row: Mapping[str, float]) -> None:
        """Take a row of a model's ``history_``, once.

        The epochs of a fold that ran in a worker, or before an interruption, come just before its `fold_done`.
        """

    def fold_done(self, fold: int, row: Mapping[str, float]) -> None:
        """Take a fold's row of `pdeeg.evaluate.crossval.Evaluation.folds`. Folds come in order."""

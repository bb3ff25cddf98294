"""Participant columns beside the EEG: taken out of its features, or added to them.

A column of text gets one indicator for each value, up to 12. The label and ``target.time`` cannot be covariates.
Covariance matrices are adjusted through their logarithms. With ``add``, the EEG model is fitted five times a fold, and
``covariates`` in metrics.json holds the columns' own metrics as ``alone``, with ``gain``, ``gain_ci`` and ``p``.
"""

"""scikit-learn estimators, and `tabular.Tabular`, which makes any of them a model."""

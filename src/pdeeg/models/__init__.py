"""Networks and classical estimators, all in the style of scikit-learn."""

"""Networks and classical classifiers, all in the style of scikit-learn."""

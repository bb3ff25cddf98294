"""Participant columns beside the EEG: taken out of its features, or added to them."""

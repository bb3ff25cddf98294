"""Whole experiments, from a cohort on disk to a tracked result."""

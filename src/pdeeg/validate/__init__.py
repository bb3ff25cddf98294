"""Scoring a frozen model on another cohort."""

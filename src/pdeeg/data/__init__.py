"""Cohorts, their files, and cleaned recordings."""

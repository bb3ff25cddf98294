"""Seeded, made-up cohorts with a known effect, for trying pdeeg and for testing it."""

"""Nested search: a model that tunes itself on its training people, so that no trial sees a test person."""

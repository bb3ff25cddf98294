"""Recordings turned into features, and the cache that keeps them."""

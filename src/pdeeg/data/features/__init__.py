"""Tables of features, which hospitals exchange in place of recordings."""

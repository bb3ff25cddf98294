"""The local page of `pdeeg serve`, on which a stored model answers for an uploaded recording."""

"""`pdeeg predict`: a stored model on new recordings."""

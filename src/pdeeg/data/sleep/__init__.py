"""Sleep scoring: reading hypnograms, aligning them with recordings, and staging nights that have none."""

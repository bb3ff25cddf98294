"""Making sites' features comparable, from what training people and unlabelled test people show."""

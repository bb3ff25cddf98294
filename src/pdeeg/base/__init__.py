"""Small tools that every layer shares: errors, files, seeds, workers and progress."""

"""Public Parkinson's cohorts on OpenNeuro: what each holds, how to fetch it, and how to read it rightly."""

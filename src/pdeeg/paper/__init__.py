"""What a manuscript needs from a run: its methods, the flow of its cohort, its people, and TRIPOD+AI."""

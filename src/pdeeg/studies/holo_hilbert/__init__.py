"""`pdeeg study holo_hilbert`: its recipe, and the tables and figures that only it has."""

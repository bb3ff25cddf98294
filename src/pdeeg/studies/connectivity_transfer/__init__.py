"""`pdeeg study connectivity_transfer`: its recipe, and the tables and figures that only it has."""

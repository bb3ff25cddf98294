"""`pdeeg study night_patterns`: its recipe, and the tables and figures that only it has."""

"""`pdeeg study sleep_mci`: its recipe, and the tables and figures that only it has."""

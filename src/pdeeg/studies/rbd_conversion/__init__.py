"""`pdeeg study rbd_conversion`: its recipe, and the tables and figures that only it has."""

"""`pdeeg compare`: which run is best, and is the difference real?"""

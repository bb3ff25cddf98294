"""`pdeeg audit`: can a score be believed?"""

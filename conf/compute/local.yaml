# This machine's cores.
_target_: pdeeg.base.parallel.Compute
n_jobs: -1 # worker processes; -1: one per core

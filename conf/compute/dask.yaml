# A Dask cluster whose workers share this workspace. See docs/pipeline.md.
_target_: pdeeg.base.cluster.Dask
address: null # of a running scheduler, as in tcp://HOST:8786; null: start a cluster on this machine
n_jobs: -1 # workers of a cluster on this machine; -1: one per core
threads: null # for each worker; null: its machine's cores, divided between the workers there
wait: 60 # seconds to wait while the cluster has no worker

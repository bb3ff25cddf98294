# Dask workers in Slurm jobs, which are cancelled when the command ends. See docs/pipeline.md.
_target_: pdeeg.base.slurm.Slurm
queue: null # the partition; null: the default one
account: null # to be charged; null: the default one
jobs: 4 # how many to submit
cores: 4 # for each job
threads: 1 # for each worker; a job holds cores / threads workers. For networks, set it to cores
memory: 16GB # for each job
walltime: "04:00:00" # for each job
directives: [] # further options of sbatch, as in ["--gres=gpu:1"]
setup: [] # shell lines that a job runs first, as in ["module load cuda"]
host: null # the name or address at which the nodes reach this machine; null: its host name
wait: 3600 # seconds to wait while no job is running

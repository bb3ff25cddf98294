"""`Compute` on Dask workers in Slurm jobs."""

import logging
import shlex
import shutil
import socket
import sys
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pdeeg.base.bounds import Count, Positive
from pdeeg.base.cluster import CARRY_ON, LOOPBACK, NO_DASHBOARD, Dask
from pdeeg.base.console import say
from pdeeg.base.errors import InputError, import_extra
from pdeeg.base.workspace import workspace

# Slurm limits the memory. Dask would count the mapped feature files, and pause workers that are well.
_WORKER_OPTIONS = ("--memory-limit", "0", "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0")


@dataclass(frozen=True)
class Slurm(Dask):
    """Run jobs on Dask workers that Slurm starts. ``conf/compute/slurm.yaml`` has the settings."""

    n_jobs: int = field(default=-1, init=False)
    address: str | None = field(default=None, init=False)
    threads: Count = 1
    wait: Positive = 3600
    queue: str | None = None
    account: str | None = None
    jobs: Count = 4
    cores: Count = 4
    memory: str = "16GB"
    walltime: str = "04:00:00"
    directives: tuple[str, ...] = ()
    setup: tuple[str, ...] = ()
    host: str | None = None

    def __post_init__(self) -> None:
        if self.threads > self.cores:
            raise InputError(f"compute.threads={self.threads} do not fit in compute.cores={self.cores}. Lower them.")

    def _start(self, stack: ExitStack) -> Any:
        if not shutil.which("sbatch"):
            raise InputError("compute=slurm needs sbatch, which is not on the PATH. Run pdeeg on a Slurm login node.")
        jobqueue = import_extra("dask_jobqueue", "cluster", "compute=slurm")
        (logs := workspace() / "slurm").mkdir(parents=True, exist_ok=True)
        workers = self.cores // self.threads
        # Given no host, a worker would look for its address by opening a socket towards a public one.
        node = LOOPBACK if self.host in (LOOPBACK, "localhost") else '"$(hostname)"'
        refusals: list[str] = []
        try:
            cluster = jobqueue.SLURMCluster(
                job_cls=_job_class(refusals),
                job_name="pdeeg",
                queue=self.queue,
                account=self.account,
                cores=workers,  # To dask-jobqueue, a core is a job at a time.
                processes=workers,
                job_cpu=self.cores,
                memory=self.memory,
                walltime=self.walltime,
                job_extra_directives=list(self.directives),
                job_script_prologue=list(self.setup),
                python=shlex.quote(sys.executable),
                log_directory=str(logs),
                worker_extra_args=["--host", node, *_WORKER_OPTIONS],
                scheduler_options={"host": self.host or socket.gethostname(), **NO_DASHBOARD},
                security=_new_keys(Path(stack.enter_context(TemporaryDirectory(prefix=".keys-", dir=logs)))),
                silence_logs=logging.CRITICAL,
            )
        except (OSError, RuntimeError, ValueError) as error:
            raise InputError(f"compute=slurm cannot start ({error}). Check compute.memory and compute.host.") from error
        stack.callback(cluster.close)
        say(f"Submitting {self.jobs} Slurm jobs. Their logs are in {logs}.")
        cluster.sync(_submit, cluster, self.jobs)
        if refusals:
            raise InputError(f"sbatch refused the job ({refusals[0]}). Check the settings of compute=slurm.")
        return cluster

    @property
    def _worker_fix(self) -> str:
        return f"See squeue and the logs in {workspace() / 'slurm'}, or raise compute.walltime. {CARRY_ON}"


def _new_keys(folder: Path) -> Any:
    """Make TLS keys for one cluster. Whoever reaches a scheduler can run code as its owner, and nodes are shared."""
    from distributed import Security

    made, key, certificate = Security.temporary(), folder / "key.pem", folder / "certificate.pem"
    key.write_text(made.tls_worker_key)
    certificate.write_text(made.tls_worker_cert)
    files = {f"tls_{role}_key": str(key) for role in ("client", "scheduler", "worker")}
    files |= {name.replace("_key", "_cert"): str(certificate) for name in files}
    return Security(require_encryption=True, tls_ca_file=str(certificate), **files)


def _job_class(refusals: list[str]) -> type:
    """Note what sbatch refuses. Were it raised, the cluster could neither close nor cancel its other jobs."""
    from dask_jobqueue.slurm import SLURMJob
    from distributed.core import Status

    class Job(SLURMJob):
        async def start(self) -> None:
            try:
                await super().start()
            except (RuntimeError, ValueError) as error:
                refusals.append(str(error).rpartition("stderr:")[2].strip())
                self.status = Status.running

    return Job


async def _submit(cluster: Any, jobs: int) -> None:
    """Submit the jobs and wait for sbatch. ``cluster.scale`` would do so in the background."""
    for _ in range(jobs):
        cluster.worker_spec.update(cluster.new_worker_spec())
    await cluster

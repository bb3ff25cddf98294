"""The process in which a case is read, so that a hang, a crash or a huge allocation is a verdict like any other.

Time is a CPU timer whose signal kills the process, even inside C code, and is blind to how busy the machine is. A timer
on the clock catches a reader that waits. Memory is a cap on the address space. Linux enforces all three.
"""

import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
import traceback
import warnings
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import psutil

from pdeeg.base.errors import InputError

CPU_SECONDS = 5
CLOCK_SECONDS = 120
MEGABYTES = 512  # On top of what the process held before the case.
PASSES = ("read", "refused")


@contextmanager
def worker(readers):
    """Yield a function that writes files to a new folder, calls a function of the module ``readers`` on the first, and
    returns the verdict and its details.
    """
    command = [sys.executable, "-m", "tests.fuzz.worker", readers]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], text=True, **pipes) as process:

        def judge(reader, files, cpu=CPU_SECONDS, clock=CLOCK_SECONDS):
            with tempfile.TemporaryDirectory() as folder:
                path = save(files, Path(folder))
                print(json.dumps([reader, str(path), cpu, clock]), file=process.stdin, flush=True)
                return tuple(json.loads(process.stdout.readline()))

        yield judge


def save(files, folder):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder / next(iter(files))


def _verdict(read, path, cpu, clock):
    _, hard = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + MEGABYTES * 2**20, hard))
    signal.setitimer(signal.ITIMER_PROF, cpu)
    signal.alarm(clock)
    try:
        read(Path(path))
    except Exception as error:
        resource.setrlimit(resource.RLIMIT_AS, (hard, hard))
        cause = error
        while cause and not isinstance(cause, MemoryError):  # A reader may have passed it off as an InputError.
            cause = cause.__cause__ or cause.__context__
        if isinstance(error, InputError) and not cause:
            return "refused", str(error)[:500]
        error = cause or error
        frames = traceback.extract_tb(error.__traceback__)
        last = ([frame for frame in frames if _ours(frame)] or frames)[-1]
        kind = "MemoryError" if cause else type(error).__name__
        return f"{kind} in {Path(last.filename).name}:{last.name}", "".join(traceback.format_exception(error))[-2000:]
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.alarm(0)
    return "read", ""


def _ours(frame):
    return "pdeeg" in (parts := Path(frame.filename).parts) and "site-packages" not in parts


def _serve(readers):
    """Answer from a child, and fork another when it dies: importing again would take seconds."""
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # What a library prints is no answer.
    module = import_module(readers)
    warnings.simplefilter("ignore")
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    while child := os.fork():
        if (code := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) == 0:
            return
        verdict = "out of time" if -code in (signal.SIGPROF, signal.SIGALRM) else "crash"
        print(json.dumps([verdict, f"exit code {code}"]), file=answers, flush=True)
    for line in sys.stdin:
        reader, *case = json.loads(line)
        print(json.dumps(_verdict(getattr(module, reader), *case)), file=answers, flush=True)
    os._exit(0)


if __name__ == "__main__":
    _serve(sys.argv[1])

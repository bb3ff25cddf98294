"""Run the named benchmarks, or all of them. Exits with 1 if a target is missed."""

import argparse
import importlib
import os
import pkgutil
import sys
from pathlib import Path

SHARED = {"confounds", "__main__", "command", "converged", "measure"}
THREAD_LIMITS = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS")


def main() -> int:
    # A topic is a module here whose `run()` yields rows.
    topics = sorted({module.name for module in pkgutil.iter_modules([Path(__file__).parent])} - SHARED)
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="name", help=f"any of: {', '.join(topics)}")
    names = parser.parse_args().names or topics
    if unknown := [name for name in names if name not in topics]:
        parser.error(f"no benchmark named {', '.join(unknown)}. Choose from: {', '.join(topics)}")

    # Libraries read these as they load, so NumPy must not be imported before this line.
    os.environ.update(dict.fromkeys(THREAD_LIMITS, "1"))
    from benchmarks.measure import describe_machine, print_table

    print(describe_machine())
    missed = False
    for name in names:
        rows = list(importlib.import_module(f"benchmarks.{name}").run())
        print_table(name, rows)
        missed |= not all(row.met for row in rows)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

"""The long run: fuzz each family of files in turn, go on past a finding, and save its smallest case."""

import argparse
import random
import reprlib
import sys
import time
from collections import Counter
from pathlib import Path

from hypothesis import HealthCheck, given, seed, settings

from tests.fuzz.damage import Case, cases
from tests.fuzz.originals import FAMILIES, originals
from tests.fuzz.worker import PASSES, save, worker


def smallest(case, verdict, judge):
    for simpler in case.simpler():
        if judge(simpler.original.reader, simpler.files())[0] == verdict:
            return smallest(simpler, verdict, judge)
    return case


def fuzz(family, seconds, seeds, judge, out):
    """Return how many different cases had each verdict."""
    verdicts, seen, end = Counter(), set(), time.monotonic() + seconds

    def check(case):
        if case in seen or time.monotonic() > end:
            return
        seen.add(case)
        verdict, details = judge(case.original.reader, case.files())
        verdicts[verdict] += 1
        if verdict not in PASSES and verdicts[verdict] == 1:
            case = smallest(case, verdict, judge)
            path = save(case.files(), out / f"{family}-{seeds.getrandbits(32):08x}")
            edits = [(*edit[:3], reprlib.repr(edit.new), edit.times) for edit in case.edits]
            print(f"{path}: {verdict}\n{case.name}, {case.encoding}, {edits}\n{details}\n", flush=True)

    for name in originals(family):
        check(Case(family, name))
    batch = settings(max_examples=300, deadline=None, database=None, suppress_health_check=list(HealthCheck))
    while time.monotonic() < end:
        seed(seeds.getrandbits(64))(batch(given(cases(family))(lambda case: check(case))))()
    return verdicts


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=FAMILIES)
    parser.add_argument("--minutes", type=float, default=10, help="in all (default: 10)")
    parser.add_argument("--seed", type=int, default=random.getrandbits(32))
    parser.add_argument("--out", type=Path, default=Path(".hypothesis/findings"), help="where failing cases are saved")
    options = parser.parse_args()
    print(f"Seed {options.seed}", flush=True)
    failed, seconds = False, 60 * options.minutes / len(options.families)
    with worker("tests.fuzz.readers") as judge:
        for family in options.families:
            verdicts = fuzz(family, seconds, random.Random(f"{options.seed} {family}"), judge, options.out)
            print(f"{family}: {verdicts.total():,} cases, {dict(verdicts)}", flush=True)
            failed |= not set(verdicts) <= set(PASSES)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())

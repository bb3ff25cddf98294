"""A damaged file gives a result or an InputError, within limits of time and memory. `make fuzz` is the long run."""

import sys

import pytest
from hypothesis import HealthCheck, Phase, find, given, settings

if sys.platform != "linux":
    pytest.skip("only Linux enforces the limits", allow_module_level=True)

from tests.fuzz.damage import Case, Edit, cases
from tests.fuzz.found import FOUND
from tests.fuzz.originals import FAMILIES, originals
from tests.fuzz.worker import PASSES, worker

QUICK = settings(max_examples=60, suppress_health_check=list(HealthCheck))


@pytest.fixture(scope="module")
def judge():
    with worker("tests.fuzz.readers") as judge:
        yield judge


@pytest.fixture(scope="module")
def judge_faulty():
    with worker("tests.fuzz.faulty") as judge:
        yield judge


@pytest.mark.parametrize("family", FAMILIES)
def test_the_undamaged_files_are_read(judge, family):
    verdicts = {name: judge(each.reader, Case(family, name).files()) for name, each in originals(family).items()}
    assert verdicts == dict.fromkeys(verdicts, ("read", ""))


@pytest.mark.parametrize("family", FAMILIES)
def test_a_damaged_file_is_read_or_refused(judge, family):
    @QUICK
    @given(cases(family))
    def check(case):
        verdict, details = judge(case.original.reader, case.files())
        assert verdict in PASSES, details

    check()


@pytest.mark.parametrize("finding", FOUND)
def test_a_past_finding_stays_mended(judge, finding):
    expected, family, name, part, *changes = FOUND[finding]
    original = originals(family)[name]
    edits = [Edit(part, at := original.parts[part].index(old), at + len(old), new) for old, new in changes]
    verdict, details = judge(original.reader, Case(family, name, tuple(edits)).files())
    assert verdict == expected, details


@pytest.mark.parametrize(
    ("reader", "limits", "verdict"),
    [
        ("spins", {"cpu": 0.1}, "out of time"),
        ("waits", {"clock": 1}, "out of time"),
        ("hoards", {}, "MemoryError in faulty.py:hoards"),
        ("hoards_and_blames", {}, "MemoryError in faulty.py:hoards"),
        ("crashes", {}, "crash"),
    ],
)
def test_each_limit_is_enforced_and_the_run_goes_on(judge_faulty, reader, limits, verdict):
    assert judge_faulty(reader, {"a": b""}, **limits)[0] == verdict
    assert judge_faulty("trusts_the_header", {"a": b""})[0] == "read"


def test_a_planted_fault_is_found(judge_faulty):
    def fails(case):
        return judge_faulty("trusts_the_header", case.files())[0].startswith("ValueError")

    case = find(cases("edf"), fails, settings=settings(QUICK, max_examples=500, phases=[Phase.generate]))
    assert min(edit.start for edit in case.edits) < 244

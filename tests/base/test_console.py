import numpy as np
import pytest

from pdeeg.base.console import say
from pdeeg.base.pace import Pace


def steps(seconds):
    return [(at, done) for done, at in enumerate(np.cumsum(seconds), start=1)]


def fits(n_folds, n_epochs, stop):
    """Reports of fits whose epochs take a second, and that stop early."""
    return [(fold * stop + epoch, fold + epoch / n_epochs if epoch < stop else fold + 1)
            for fold in range(n_folds) for epoch in range(1, stop + 1)]  # fmt: skip


@pytest.mark.parametrize(
    ("reports", "total", "start"),
    [
        pytest.param(steps([5] + [0.1] * 99), 100, 0, id="the first step compiles"),
        pytest.param(steps([0.01] * 6 + [30] * 6), 12, 6, id="half was done before"),
        pytest.param(fits(5, 100, 10), 5, 9, id="fits stop early"),
        pytest.param([(at + 20, done) for at, done in fits(1, 50, 50)], 1, 0, id="a fit is slow to start"),
        pytest.param([(0.01, 1), *[(at, 1 + done) for at, done in fits(3, 10, 10)]], 4, 1, id="a fold was done before"),
        pytest.param(steps([20, 0.01] * 20), 40, 1, id="two workers"),
    ],
)
def test_the_time_left_is_within_a_factor_of_two(reports, total, start):
    pace, end, ratios = Pace(total, 0), reports[-1][0], []
    for number, (now, done) in enumerate(reports[:-2]):
        pace.note(done, now)
        if number >= start and (left := pace.seconds_left(now)) is not None:
            ratios.append(left / (end - now))
    assert len(ratios) > (len(reports) - start) / 2
    assert 0.5 <= min(ratios) <= max(ratios) <= 2.1


def test_a_message_shows_no_password(capsys):
    say("Using postgresql://me:se/cret@db/x")
    assert capsys.readouterr().err == "Using postgresql://me:***@db/x\n"

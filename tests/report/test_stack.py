import numpy as np

from pdeeg.report.members import add_members, members_table
from pdeeg.report.page import Page


def fold(weights, loss=0.5, **skipped):
    members = [{"name": name, "weight": weight, "loss": loss} for name, weight in weights.items()]
    return {"members": members, "chance_loss": np.log(2), "skipped": skipped}


def html(details):
    page = Page("Run")
    add_members(page, details)
    return page.html()


def test_a_skipped_member_weighs_nothing_in_that_fold_and_is_named():
    details = [fold({"a": 0.6, "b": 0.4}), fold({"b": 1.0}, a="<b>No band.")]
    assert members_table(details).to_numpy().tolist() == [["b", 0.7, 0.5, 0.4, 1.0], ["a", 0.3, 0.5, 0.6, 0.0]]
    assert "The member a was skipped. &lt;b&gt;No band." in html(details)


def test_many_folds_become_a_range_and_unweighted_runs_say_so():
    details = [fold({"a": 1.0}, loss=None)] * 11
    assert list(members_table(details))[-2:] == ["Lowest", "Highest"]
    assert "too few people" in html(details)
    assert "Members" not in html([{}, {"features": ["a"]}])

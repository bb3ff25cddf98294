from dataclasses import replace

import pytest

from pdeeg.base.errors import InputError
from pdeeg.evaluate.shuffle import shuffle_labels
from pdeeg.evaluate.sites import LeaveSiteOut


@pytest.fixture
def at(cohort):
    """Twelve people with two windows each, and a letter for the site of each window."""
    X = cohort({"A": 6, "B": 6}, windows=2)
    return lambda sites: replace(X, table=X.table.assign(site=[site.strip() for site in sites]))


def sites_of(X, cv):
    return [tuple(set(X.table["site"][rows]) for rows in (fold.train, fold.test)) for fold in cv.folds(X, 0)]


def test_each_site_is_tested_by_the_others_however_it_is_spelled(at):
    assert sites_of(at("xxyyzz" * 3 + "xxyyZZ"), LeaveSiteOut()) == [
        ({"y", "z", "Z"}, {"x"}),
        ({"x", "z", "Z"}, {"y"}),
        ({"x", "y"}, {"z", "Z"}),
    ]


def test_named_sites_are_tested_together_and_never_trained_on(at):
    X = at("xxyyzz" * 4)
    assert sites_of(X, LeaveSiteOut(test_sites=["Y", "z"])) == [({"x"}, {"y", "z"})]
    assert sites_of(X, LeaveSiteOut(test_sites="x")) == [({"y", "z"}, {"x"})]


def test_a_pooled_cohort_is_named_with_all_its_sites(at):
    X = at("xxyyzz" * 4)
    ids = X.table["site"].map({"x": "one:", "y": "two:", "z": "two:"}) + X.table["subject"]
    X = replace(X, table=X.table.assign(subject=ids))
    assert sites_of(X, LeaveSiteOut(test_sites=["two"])) == [({"x"}, {"y", "z"})]


@pytest.mark.parametrize(
    ("sites", "tested", "message"),
    [
        (" " * 24, None, "names none"),
        ("x" * 24, None, "everyone is at x"),
        ("  yy" + "xxyy" * 5, None, "A00 have none"),
        ("xyyy" + "xxyy" * 5, None, r"several sites.*A00 \(x, y\)"),
        ("x" * 12 + "xxyy" * 3, None, "Without x, nobody of class A"),
        ("xxyy" * 6, ["w"], "no site with people: w. Choose from: x, y"),
        ("xxyy" * 6, [], "Choose from"),
        ("xxyy" * 6, ["x", "y"], "every site"),
    ],
)
def test_what_cannot_be_split_by_site_is_explained(at, sites, tested, message):
    with pytest.raises(InputError, match=message):
        LeaveSiteOut(test_sites=tested).check(at(sites).table)


def test_a_shuffle_within_sites_keeps_their_classes(at):
    X = at("x" * 10 + "yyxx" + "y" * 10)
    tables = [shuffle_labels(X, seed, within_site=True).table for seed in range(5)]
    assert all(table.value_counts(["site", "label"]).sort_index().tolist() == [10, 2, 2, 10] for table in tables)
    assert len({tuple(table["label"]) for table in tables}) > 1

import numpy as np

from pdeeg.evaluate.shuffle import shuffle_labels


def labels(X):
    return X.table.groupby("subject")["label"].agg(lambda own: "".join(dict.fromkeys(own)))


def test_labels_move_between_whole_people_and_nothing_else_changes(cohort):
    X = cohort({"A": 20, "B": 10})
    before = X.table.copy()
    shuffled = shuffle_labels(X, 0)
    assert labels(shuffled).value_counts().to_dict() == {"A": 20, "B": 10}
    assert (labels(shuffled) != labels(X)).any()
    assert shuffled.table.drop(columns="label").equals(before.drop(columns="label"))
    assert np.array_equal(shuffled.load(), X.load())
    assert X.table.equals(before)


def test_a_person_with_several_labels_swaps_their_own(cohort):
    found = labels(shuffle_labels(cohort({"A": 8, "B": 4, "BC": 20}), 0))
    paired = found.index.str.startswith("BC")
    assert set(found[paired]) == {"BC", "CB"}
    assert found[~paired].value_counts().to_dict() == {"A": 8, "B": 4}


def test_the_deal_follows_the_seed_and_not_the_rows(cohort):
    X = cohort({"A": 10, "B": 10})
    assert labels(shuffle_labels(X[::-1], 3)).equals(labels(shuffle_labels(X, 3)))
    assert not labels(shuffle_labels(X, 4)).equals(labels(shuffle_labels(X, 3)))

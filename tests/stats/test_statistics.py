from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage, stats

from pdeeg.base.errors import InputError
from pdeeg.stats.clusters import ClusterTest, neighbours
from pdeeg.stats.figures import maps_figure
from pdeeg.stats.people import Contrast, person_means
from pdeeg.stats.ranks import mann_whitney
from pdeeg.studies.holo_hilbert.eyes import by_condition
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

CAP = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()  # noqa: SIM905
AXES = (Axis("channel", tuple(CAP)), Axis("frequency", (2.0, 4.0, 8.0, 16.0), "Hz"))
LINE = (Axis("frequency", tuple(range(12))),)


def items(values, subjects, labels, axes=None, **columns):
    table = pd.DataFrame({"subject": list(subjects), "label": list(labels), **columns})
    return Features.from_array(values, table, "ab", axes)


def test_items_and_time_are_averaged_and_single_channels_become_an_axis():
    values = np.arange(30.0).reshape(5, 2, 3)
    axes = [Axis("mode", (1, 2)), Axis("time", (0, 1, 2))]
    means = person_means(items(values, "11122", "aaabb", axes, channel=["O1", "O2", "O1", "O2", "O1"]))
    assert [axis.name for axis in means.axes] == ["channel", "mode"]
    assert means.values.tolist() == [[[7, 10], [7, 10]], [[25, 28], [19, 22]]]


def test_pairs_are_matched_by_person_and_singles_left_out():
    (contrast,) = person_means(items(np.c_[[1, 2, 3, 4, 40, 30, 10]], "1234431", "aaaabbb")).contrasts()
    assert (contrast.paired, contrast.left_out) == (True, 1)
    assert (contrast.b / contrast.a).ravel().tolist() == [10, 10, 10]


def test_conditions_are_matched_by_person():
    X = items(np.c_[[1, 2, 3, 30, 10]], "12331", "aabba", condition=list("ooocc"))
    opened, closed = by_condition(X, "o", "c")
    assert (closed.flat / opened.flat).ravel().tolist() == [10, 10]


@pytest.mark.parametrize(
    ("subjects", "labels", "says"),
    [("123456", "aaaaaa", "Nobody has usable EEG of b"), ("123444", "aaabbb", "too small to test: 3 a, 1 b")],
)
def test_a_missing_class_or_a_small_group_is_named(subjects, labels, says):
    with pytest.raises(InputError, match=says):
        mann_whitney(person_means(items(np.c_[:6], subjects, labels)))


def test_rank_tests_give_the_exact_answers_and_skip_constants():
    values = np.c_[[1, 2, 3, 4, 6, 8, 10, 12], [5] * 8, [1, 3, 5, 7, 0, 1, 8, 11]]
    apart = mann_whitney(person_means(items(values, "12345678", "aaaabbbb")))
    assert apart["axis0"].tolist() == [0, 2]
    assert apart.loc[0, ["U", "p", "q", "effect"]].tolist() == pytest.approx([16, 2 / 70, 4 / 70, 1])
    paired = mann_whitney(person_means(items(values, "12341234", "aaaabbbb")))
    assert paired.loc[0, ["U", "p", "effect"]].tolist() == pytest.approx([10, 2 / 16, 1])
    assert paired.loc[1, "effect"] == pytest.approx(0.4)


def test_a_10_20_cap_has_the_same_neighbours_on_both_sides():
    near = neighbours(CAP)
    mirror = [CAP.index(n if n[-1] == "z" else f"{n[:-1]}{int(n[-1]) + int(n[-1]) % 2 * 2 - 1}") for n in CAP]
    np.testing.assert_array_equal(near, near[mirror][:, mirror])
    assert set(np.array(CAP)[near[CAP.index("Cz")]]) == {"Fz", "C3", "C4", "Pz"}
    assert not neighbours(["Cz", "EEG1"]).any()


@pytest.mark.parametrize("paired", [False, True])
def test_a_planted_cluster_is_found(paired):
    a, b = np.random.default_rng(0).normal(size=(2, 15, 19, 4))
    planted = np.zeros((19, 4), bool)
    planted[-2:, 1:3] = True
    b -= 3 * planted
    a[..., 3] = b[..., 3] = -13.8
    contrast = Contrast("a", "b", a.reshape(15, -1), b.reshape(15, -1), paired)
    found = ClusterTest(axes=AXES, permutations=200).compare(contrast)
    assert found.significant[planted].all()
    assert found.significant.sum() <= 6
    assert found.table().loc[0, "mass"] < 0
    assert np.isnan(found.t[:, 3]).all()
    oracle = (stats.ttest_rel if paired else stats.ttest_ind)(b[..., :3], a[..., :3])
    np.testing.assert_allclose(found.t[:, :3], oracle.statistic)


def test_a_planted_correlation_is_found():
    rng = np.random.default_rng(0)
    values, scores = rng.normal(size=(20, 12)), rng.normal(size=20)
    values[:, 4:7] += 2 * scores[:, None]
    found = ClusterTest(axes=LINE, permutations=200).correlate(values, scores)
    assert found.significant[4:7].all()
    np.testing.assert_allclose(found.effect, np.corrcoef(scores, values.T)[0, 1:])


def test_a_holo_spectrum_has_a_head_for_each_cell_that_shows_its_own_t():
    axes = (Axis("channel", ("O1", "O2")), Axis("am", (0, 2, 4), "Hz"), Axis("carrier", (8, 16), "Hz"))
    a, b = np.random.default_rng(0).normal(size=(2, 8, 2, 3, 2))
    a[:, :, 2, 0] = b[:, :, 2, 0] = 0
    found = ClusterTest(axes=axes, permutations=100).compare(Contrast("a", "b", *np.reshape([a, b], (2, 8, -1)), False))
    heads = maps_figure(found, "b minus a", []).axes[0].child_axes
    shown = [head.collections[0].get_array().tolist() for head in heads]
    assert shown == [found.t[:, am, carrier].tolist() for am, carrier in [(0, 0), (0, 1), (1, 0), (1, 1), (2, 1)]]


def heaviest(test):
    masses = [0.0]
    for sign in (1, -1):
        labels, count = ndimage.label((test.pvalue < 0.05) & (sign * test.statistic > 0))
        masses += [abs(test.statistic[labels == number + 1].sum()) for number in range(count)]
    return max(masses)


@pytest.mark.parametrize("paired", [False, True])
def test_p_is_that_of_listing_every_permutation(paired):
    n = 7 if paired else 5
    values = np.random.default_rng(0).normal(size=(2 * n, 12))
    values[n:, 3:6] += 1.2
    a, b = values[:n], values[n:]
    if paired:
        null = [heaviest(stats.ttest_1samp((b - a) * np.c_[list(s)], 0)) for s in product((1, -1), repeat=n)]
    else:
        groups = map(list, combinations(range(2 * n), n))
        null = [heaviest(stats.ttest_ind(values[g], np.delete(values, g, 0))) for g in groups]
    exact = np.mean(np.array(null) >= null[0] - 1e-9)
    found = ClusterTest(axes=LINE, permutations=3000).compare(Contrast("a", "b", a, b, paired))
    assert found.p[0] == pytest.approx(exact, rel=0.25)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["independent", "paired", "correlation"])
def test_with_no_effect_about_one_test_in_twenty_rejects(kind):
    rng, rejected = np.random.default_rng(0), 0
    for seed in range(400):
        a, b = rng.normal(size=(2, 10, 12)) + rng.normal(size=(2, 10, 1))
        test = ClusterTest(axes=LINE, permutations=100, seed=seed)
        contrast = Contrast("a", "b", a, b, kind == "paired")
        rejected += (test.correlate(a, b[:, 0]) if kind == "correlation" else test.compare(contrast)).significant.any()
    print(kind, rejected / 400)
    assert 8 <= rejected <= 31  # 99% of a binomial at 4 to 5%

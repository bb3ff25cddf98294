from pathlib import Path

from pdeeg.data.cohort import Cohort, Source
from pdeeg.stats.scores import choose_scores, clinical_scores, left_out

SCALES = ["HAM-D", "BDI", "CDR", "PDQ-39", "NPI"]


def cohort(label="group"):
    sources = []
    for n in range(20):
        row = dict.fromkeys(SCALES, str(n)) | {"group": str(n % 2), "ID": str(n), "sex": "FM"[n < 9], "visit": "1"}
        row |= {"notes": "", "rare": str(n) * (n < 5), "spread": str(n) * (n < 10), "LEDD": str(n) * (n % 2)}
        sources.append(Source(f"s{n}", Path(), label=str(n % 2), attributes=row))
    return Cohort("clinic", tuple(sources), label, ("0", "1"))


def test_every_numeric_column_is_a_score_and_the_rest_are_named_with_a_reason():
    scores = clinical_scores(cohort(), None)
    assert set(scores) == {(name, label) for name in SCALES for label in "01"} | {("LEDD", "1")}
    assert left_out(cohort(), [name for name, _ in scores], None) == {
        "group": "holds the classes",
        "ID": "an identifier",
        "sex": "under 90% of its values are numbers",
        "visit": "the same for everyone",
        "notes": "empty",
        "rare": "known in 5, and a test needs 8 people",
        "spread": "varies over too few people of any one class",
    }


def test_named_scores_are_the_only_ones():
    assert {name for name, _ in clinical_scores(cohort(), ["NPI", "ID"])} == {"NPI", "ID"}
    assert left_out(cohort(), ["NPI"], ["NPI"])["BDI"] == "not among the scores asked for"


def test_a_label_is_a_score_only_if_it_says_more_than_the_class():
    assert choose_scores(cohort(), ["group", "BDI"], None) == ["BDI"]
    assert choose_scores(cohort("BDI"), ["BDI"], None) == ["BDI"]

from pdeeg.report.stability import stability_table
from pdeeg.runs.report import write_report

DETAILS = [{"features": ["b", "a"]}, {"features": ["c", "b"]}]


def test_features_are_counted_over_folds():
    assert stability_table(DETAILS).to_numpy().tolist() == [["b", 2, 1.0], ["a", 1, 0.5], ["c", 1, 0.5]]
    assert stability_table([{}, {}]).empty


def test_only_a_run_that_chose_features_reports_them(make_result, figures, tmp_path):
    assert "have 1.0 of their 2 in common" in write_report(make_result(details=DETAILS), tmp_path).read_text("utf-8")
    assert "Chosen features" not in write_report(make_result(), tmp_path).read_text("utf-8")

"""What a reader finds in a run's report, its figures and the terminal."""

import base64
from dataclasses import replace
from html.parser import HTMLParser

import matplotlib.image
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from matplotlib.text import Text
from sklearn.metrics import confusion_matrix, roc_auc_score

from pdeeg.base.errors import Notice
from pdeeg.evaluate.result import RunResult
from pdeeg.report.figures import learning_figure
from pdeeg.report.page import Card, Page
from pdeeg.runs.plots import run_plots
from pdeeg.runs.report import write_report
from pdeeg.runs.summary import print_summary

MARKS = {"leaky": "Leaky split", "shuffled": "Shuffled labels", "simulated": "Simulated data"}


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.pieces = [], []
        self.feed(html)
        self.text = "|".join(piece for piece in self.pieces if piece.strip())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.pieces.append(data)


def report(result, folder):
    return Parsed(write_report(result, folder).read_text(encoding="utf-8"))


def words(figure):
    return [text.get_text().strip() for text in figure.findobj(Text)]


def test_the_report_of_a_stored_run_is_one_offline_file_and_names_stay_text(make_result, tmp_path):
    classes = ("_<b>對照", r"$\bad{$")
    make_result(classes, epochs=3, data="<script>x</script>").write(tmp_path)
    page = report(RunResult.read(tmp_path), tmp_path)

    assert f"{classes[1]} against {classes[0]}, 16 people" in page.text
    assert "logistic on <script>x</script>" in page.text
    assert "not a diagnostic device" in page.text
    assert not {tag for tag, _ in page.tags} & {"script", "link", "iframe", "a"}
    assert "url(" not in page.text and "@import" not in page.text
    sources = [attrs["src"].removeprefix("data:image/png;base64,") for _, attrs in page.tags if "src" in attrs]
    files = sorted((tmp_path / "plots").glob("*.png"))
    assert [file.stem for file in files] == ["confusion", "learning_curves", "roc", "scores"]
    assert {base64.b64decode(source) for source in sources} == {file.read_bytes() for file in files}
    assert all(matplotlib.image.imread(file).std() > 0.02 for file in files)


@given(st.text(st.sampled_from("<>&\"'{}%/=ab;#"), min_size=1))
@example('"><img src=x>')
@example("{{ 7 * 7 }}")
def test_no_text_changes_the_structure_of_a_page(name):
    def parsed(text):
        page = Page(text, text, [Notice("code", text)])
        section = page.section(text).text(text).cards([Card(text, text, text)]).facts({text: text}).code(text, text)
        section.table(pd.DataFrame({text: [text]}), text)
        return Parsed(page.html())

    page, plain = parsed(name), parsed("plain")
    # Only a cell's class depends on its text, by its length.
    assert [(tag, set(named) - {"class"}) for tag, named in page.tags] == [
        (tag, set(named) - {"class"}) for tag, named in plain.tags
    ]
    assert page.pieces == [piece.replace("plain", name) for piece in plain.pieces]


@pytest.mark.parametrize("flag", [None, *MARKS])
def test_a_caution_is_on_the_page_in_every_figure_and_in_the_terminal(make_result, figures, tmp_path, capsys, flag):
    result = make_result(epochs=2, **({flag: True} if flag else {}))
    page = report(result, tmp_path)
    print_summary(result, tmp_path)
    printed = capsys.readouterr().out
    assert len(figures) == 4
    for name, mark in MARKS.items():
        places = [mark in page.text, mark.lower() in printed, *(mark in words(figure) for figure in figures)]
        assert set(places) == {name == flag}
    assert ("never saw that person" in page.text) == ("LEAKY" not in printed) == (flag != "leaky")


def test_a_leak_is_told_first_and_each_warning_once(make_result, figures, tmp_path):
    warnings = [{"code": "simulated_data", "message": "Made up."}]
    page = report(make_result(warnings=warnings, simulated=True, leaky=True), tmp_path)
    assert page.text.index("Leaky split.") < page.text.index("Made up.") < page.text.index("Result")
    assert page.text.count("Simulated data.") == 1


def test_two_classes_show_the_scores_of_their_predictions(make_result, figures, tmp_path, capsys):
    result = make_result()
    person, window = (roc_auc_score(rows["label"], rows["p_PD"]) for rows in (result.predictions, result.windows))
    low, high = result.metrics["subject"]["auc_ci"]
    page = report(result, tmp_path)
    assert f"AUC|{person:.3f}|95% CI {low:.3f} to {high:.3f}" in page.text
    assert f"AUC|{person:.3f}|{low:.3f} to {high:.3f}|{window:.3f}" in page.text
    assert "The positive class is PD." in page.text
    assert {f"Per person, AUC {person:.3f}", f"Per window, AUC {window:.3f}"} <= set(words(figures[0]))
    points = pd.read_csv(tmp_path / "plots/roc.csv")
    assert np.trapezoid(points["tpr"], points["fpr"]) == pytest.approx(person)
    print_summary(result, tmp_path)
    assert f"AUC {person:.3f} {low:.3f} to {high:.3f} {window:.3f}" in " ".join(capsys.readouterr().out.split())


def test_three_classes_have_a_curve_each_and_repeats_count_a_person_once(make_result, figures, tmp_path):
    classes = ["HC", "PD", "AD"]
    result = make_result(classes, repeats=2)
    page, rows = report(result, tmp_path), result.predictions
    roc, confusion, scores = figures
    assert "HC / PD / AD, 24 people" in page.text and "HC: 8, PD: 8, AD: 8" in page.text
    for name in classes:
        assert f"{name}, AUC {roc_auc_score(rows['label'] == name, rows[f'p_{name}']):.3f}" in words(roc)
    guesses = rows.filter(like="p_").idxmax(axis=1).str.removeprefix("p_")
    drawn = {text.get_position()[::-1]: float(text.get_text().split()[0]) for text in confusion.axes[0].texts}
    assert drawn == dict(np.ndenumerate(confusion_matrix(rows["label"], guesses, labels=classes) / 2))
    assert [len(dots.get_offsets()) for dots in scores.axes[0].collections[::2]] == [8, 8, 8]


def test_undefined_metrics_are_called_so(make_result, tmp_path, capsys):
    result = make_result(absent=["PD"])
    page = report(result, tmp_path)
    assert "AUC|n/a|95% CI n/a" in page.text and "AUC is undefined" in page.text
    assert not {"nan", "None"} & set(page.pieces)
    print_summary(result, tmp_path)
    assert "AUC n/a n/a n/a" in " ".join(capsys.readouterr().out.split())


def test_dropped_windows_are_counted_with_the_worst_recording_first(make_result, figures, tmp_path):
    quality = {"subject": ["s00", "s10", "gone"], "recording": list("abc"), "kept": [9, 10, 0], "flat": [1, 0, 10]}
    page = report(replace(make_result(), quality=pd.DataFrame(quality)), tmp_path)
    assert "11 of 30 windows were dropped (11 flat), in 2 of 3 recordings." in page.text
    assert "gone|not tested|c|0|10|100.0|s00|HC|a|9|1|10.0" in page.text


def test_learning_curves_are_the_history_and_do_not_outlive_it(make_result, figures, tmp_path):
    report(make_result(epochs=2), tmp_path)
    curves = [list(line.get_ydata()) for line in figures[-1].axes[0].lines]
    np.testing.assert_allclose(curves, [[1, 0.5], [1, 0.5], [1.2, 0.7], [2.2, 1.7]])
    assert "learning_curves" not in run_plots(make_result())
    report(make_result(), tmp_path)
    assert not (tmp_path / "plots/learning_curves.png").exists()


def test_a_sample_of_very_many_folds_says_it_is_one():
    figure = learning_figure([pd.DataFrame({"epoch": [1], "train_loss": [0.5]})] * 90, [])
    assert len(figure.axes[0].lines) == 40
    assert "40 of 90 folds" in words(figure)

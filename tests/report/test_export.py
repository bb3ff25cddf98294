import io
import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from pdeeg.base.errors import InputError
from pdeeg.report.figures import roc_figure
from pdeeg.report.page import Page, Plot
from pdeeg.report.style import canvas, png


def curve():
    return roc_figure([("Model <A>", [0, 0.2, 1], [0, 0.9, 1])], "ROC curve", ["Simulated data"])


def written(folder):
    with canvas([], width=10.4) as mesh:
        mesh.subplots().pcolormesh(np.random.default_rng(0).random((60, 60)))
    page = Page("Title")
    section = page.section("Maps").plots([Plot(curve(), "A curve."), Plot(mesh, "A mesh.", wide=True)])
    section.table(pd.DataFrame([["=1+1", 1 / 3, 2]], columns=["Name", "CI", "CI"]), "../Scores")
    page.write(folder / "report.html")
    files = folder / "report-files"
    return {path.relative_to(files).as_posix(): path.read_bytes() for path in files.rglob("*.*")}


def test_figures_have_column_width_text_as_text_and_the_same_bytes(tmp_path):
    files = written(tmp_path)
    assert files == written(tmp_path)
    for name, width in (("roc-curve", 89), ("maps", 183)):
        assert ElementTree.fromstring(files[f"figures/{name}.svg"]).get("width") == f"{width}mm"
        pdf = files[f"figures/{name}.pdf"]
        assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) == pytest.approx(width / 25.4 * 72)
        assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    words = {text.strip() for text in ElementTree.fromstring(files["figures/roc-curve.svg"]).itertext()}
    assert {"Simulated data", "Model <A>", "Sensitivity"} <= words
    assert files["figures/maps.svg"].count(b"<path") < 100
    assert files["tables/scores.csv"] == b"Name,CI,CI (CI)\n'=1+1,0.3333333333333333,2\n"


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs poppler")
def test_the_pdf_shows_the_whole_curve():
    from pdeeg.report.vector import pdf

    def extent(image):
        pixels = np.asarray(Image.open(io.BytesIO(image)).convert("RGB")).astype(int)
        rows, columns = np.nonzero(pixels[..., 2] - pixels[..., 0] > 120)
        return rows.min() / pixels.shape[0], columns.max() / pixels.shape[1]

    expected = extent(png(figure := curve()))
    drawn = subprocess.run(["pdftoppm", "-png"], input=pdf(figure), capture_output=True, check=True).stdout
    assert extent(drawn) == pytest.approx(expected, abs=0.01)


def test_a_folder_of_the_users_is_not_replaced(tmp_path):
    (tmp_path / "report-files").mkdir()
    (tmp_path / "report-files/mine.txt").write_text("mine")
    with pytest.raises(InputError, match="is not pdeeg's"):
        Page("Title").write(tmp_path / "report.html")
    assert (tmp_path / "report-files/mine.txt").read_text() == "mine"

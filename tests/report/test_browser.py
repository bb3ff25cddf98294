"""Pages as a browser shows them."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

pytestmark = pytest.mark.slow

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync"]
LABEL = "<b>PD</b>"


@pytest.fixture
def browser_page():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if found is None:
        pytest.skip("no Chromium on the PATH")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=found, args=QUIET)
        yield browser.new_page(viewport={"width": 1500, "height": 900})
        browser.close()


@pytest.fixture
def run(pdeeg, home):
    """A run whose ids and labels look like markup and formulas."""
    pdeeg("simulate", home / "cohort", "data.n_per_group=4", "data.duration=12", "data.effect=3")
    files = sorted((home / "cohort").rglob("*.edf"))
    people = [f"=1+{number}<i>" for number in range(8)]
    pd.DataFrame({"subject": people, "file": files, "group": ["HC", LABEL] * 4}).to_csv(home / "t.csv", index=False)
    words = ["model=logistic", "data=table", f"data.table={home / 't.csv'}", "cv.n_splits=2", f"out={home / 'run'}"]
    assert pdeeg("train", *words, "name=first try").code == 0
    return home / "run"


def test_pages_open_offline_and_show_names_as_text(pdeeg, home, run, browser_page):
    assert "\n'=1+0<i>," in (run / "predictions.csv").read_text()
    assert pdeeg("explain", run).code == 0
    assert pdeeg("compare").code == 0
    assert pdeeg("predict", run, next((home / "cohort").rglob("*.edf"))).code == 0
    pages = [path for path in home.rglob("*.html") if "mlartifacts" not in path.parts]
    assert len(pages) == 4
    asked = []
    browser_page.context.set_offline(True)
    browser_page.on("request", lambda request: asked.append(request.url))
    for path in pages:
        browser_page.goto(path.as_uri())
        text = browser_page.inner_text("body")
        assert LABEL in text
        assert "research use only" in text.lower()
        assert browser_page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert browser_page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert [url for url in asked if not url.startswith("data:")] == [path.as_uri() for path in pages]


def test_the_mlflow_ui_lists_a_run_and_its_score(run, browser_page):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"http://127.0.0.1:{port}"
    with (run.parent / "ui.log").open("w") as log:
        command = [sys.executable, "-m", "pdeeg", "ui", "--port", str(port)]
        server = subprocess.Popen(command, stderr=log, start_new_session=True)
    try:
        for _ in range(240):
            with suppress(OSError), urllib.request.urlopen(f"{address}/health", timeout=5):
                break
            time.sleep(0.5)
        browser_page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        browser_page.set_viewport_size({"width": 1280, "height": 720})
        browser_page.goto(re.search(r"Your runs: (\S+)", (run.parent / "ui.log").read_text())[1])
        score = browser_page.locator(".ag-cell[col-id='metrics.`subject_auc`']")
        expect(score).to_be_in_viewport(timeout=60_000)
        auc = json.loads((run / "metrics.json").read_text())["subject"]["auc"]
        assert float(score.inner_text()) == pytest.approx(auc, abs=1e-3)
        assert browser_page.get_by_text("Evaluation runs").count() == 0  # The side bar of GenAI mode
        browser_page.get_by_role("link", name="first try").click(timeout=60_000)
        browser_page.get_by_text("AUC per person").first.wait_for(timeout=60_000)
        assert "8 people" in browser_page.inner_text("body")
    finally:
        os.killpg(server.pid, signal.SIGKILL)
        server.wait()

"""The page in Chromium, by keyboard and by drag and drop."""

import base64
import shutil

import pytest

playwright = pytest.importorskip("playwright.sync_api")
pytestmark = pytest.mark.slow

DROP = """([name, encoded]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(encoded), (c) => c.charCodeAt(0))], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@pytest.fixture
def page():
    with playwright.sync_playwright() as driver:
        try:
            browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        except playwright.Error:
            pytest.skip("Chromium is not installed")
        yield browser.new_page()
        browser.close()


def test_keyboard_and_drop(trained, listen, page):
    run, asked, logged = trained("classes"), [], []
    address, content = f"http://127.0.0.1:{listen(run.app)}/", run.source.path.read_bytes()
    page.on("request", lambda request: asked.append(request.url))
    page.on("console", lambda line: logged.append(line.text))
    page.on("pageerror", lambda error: logged.append(error.message))
    page.goto(address)
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
    chooser.value.set_files(run.source.path)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.get_by_role("heading", name=f"Answer for {run.source.path.name}").wait_for()
    assert page.evaluate("document.activeElement.id") == "answer"

    name = "<img src=x onerror=console.log(1)>.edf"
    page.evaluate(DROP, [name, base64.b64encode(content).decode()])
    page.get_by_role("heading", name=f"Answer for {name}").wait_for()
    assert not logged  # A breach of the Content-Security-Policy would be logged too.

    page.evaluate(DROP, ["notes.txt", "AAAA"])
    assert "not in a format" in page.get_by_role("alert").inner_text()
    assert not page.get_by_role("heading", name="Answer for").count()
    assert all(url.startswith((address, "data:")) for url in asked)


def test_a_drop_waits_for_covariates(trained, listen, page):
    run = trained("score")
    page.goto(f"http://127.0.0.1:{listen(run.app)}/")
    page.evaluate(DROP, ["new.edf", base64.b64encode(run.source.path.read_bytes()).decode()])
    for key in ("7", "1", "Tab", "F", "Tab", "Enter"):
        page.keyboard.press(key)
    page.get_by_role("heading", name="Answer for new.edf").wait_for()
    assert page.locator("dd").all_inner_texts()[:2] == ["71", "F"]

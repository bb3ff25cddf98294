"""``POST /predict`` and its guards. The oracle is ``pdeeg predict --json``."""

import http.client
import json
import re
import shutil
import socket
import tempfile

import h5py
import mne
import numpy as np
import pytest
from fastapi.testclient import TestClient

from pdeeg.serve.app import create_app
from pdeeg.serve.models import Models


@pytest.fixture
def run(trained):
    return trained("classes")


@pytest.fixture
def raw(run):
    return mne.io.read_raw(run.source.path, preload=True, verbose="error")


@pytest.fixture
def edf(run, tmp_path):
    return shutil.copy(run.source.path, tmp_path / "new.edf")


def post(run, *paths, to="/predict", **fields):
    return run.client.post(to, files=[("file", (path.name, path.read_bytes())) for path in paths], data=fields)


def message(response):
    assert 400 <= response.status_code < 500
    found = response.json()
    return (found[0] if isinstance(found, list) else found)["error"]


def test_it_answers_as_the_command_does_and_leaves_nothing(run, edf, pdeeg, tmp_path, own_workspace, monkeypatch):
    monkeypatch.chdir(tmp_path)
    expected = json.loads(pdeeg("predict", run.folder, "new.edf", "--json").out)
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    before = sorted([*run.home.rglob("*"), *own_workspace.rglob("*")])
    assert post(run, edf).json() == expected
    page = post(run, edf, to="/").text
    assert all(words in page for words in ("Research use only", "By band", "By channel", "<polyline", "Simulated data"))
    assert not re.search("https?:|pdeeg-upload", page)
    edf.write_bytes(b"not EEG")
    assert message(post(run, edf)).startswith("new.edf cannot be read")
    assert not list(scratch.iterdir())
    assert sorted([*run.home.rglob("*"), *own_workspace.rglob("*")]) == before


def test_a_recording_of_several_files_is_read_only_from_its_upload(run, raw, edf, tmp_path):
    header, markers, data = (tmp_path / f"a.{suffix}" for suffix in ("vhdr", "vmrk", "eeg"))
    raw.export(header, verbose="error")
    expected = post(run, edf).json()[0]["probabilities"]
    (found,) = post(run, data, markers, header).json()
    assert (found["file"], found["probabilities"]) == ("a.vhdr", pytest.approx(expected, abs=1e-3))
    assert "needs its header" in message(post(run, data))
    assert "2 recordings" in message(post(run, header, data, edf))
    header.write_text(header.read_text("utf-8").replace("DataFile=a.eeg", f"DataFile={data}"), "utf-8")
    assert "needs a.eeg" in message(post(run, header))
    header.write_text(header.read_text("utf-8").replace("DataFormat=BINARY", "DataFormat=ASCII"), "utf-8")
    assert "cannot take a.vhdr" in message(post(run, header, data))


def test_a_set_takes_its_fdt_only_from_its_upload(run, raw, tmp_path):
    from scipy.io import savemat

    header, data = tmp_path / "a.set", tmp_path / "a.fdt"
    (1e6 * raw.get_data().T).astype("<f4").tofile(data)
    labels = np.array([(name,) for name in raw.ch_names], [("labels", object)])
    sizes = {"nbchan": len(labels), "pnts": raw.n_times, "trials": 1, "srate": raw.info["sfreq"], "xmin": 0}
    savemat(header, {**sizes, "chanlocs": labels, "data": str(data)})
    assert post(run, header, data).json()[0]["label"]
    assert "needs a.fdt" in message(post(run, header))
    with h5py.File(header, "w", userblock_size=512) as file:
        file.create_dataset("data", (4,), "<f4", external=[(str(data), 0, 16)])
    assert "not among those uploaded" in message(post(run, header))


def test_a_split_fif_needs_all_its_parts(run, raw, tmp_path):
    long = mne.concatenate_raws([raw.copy() for _ in range(3)], verbose="error")
    parts = long.save(tmp_path / "a_raw.fif", split_size="1.4MB", verbose="error")
    assert len(parts) > 1
    assert post(run, *parts).json()[0]["file"] == "a_raw.fif"
    assert "not among those uploaded" in message(post(run, parts[0]))


def test_names_stay_text_and_lose_their_folders(run, edf):
    def named(name, to):
        return run.client.post(to, files={"file": (name, edf.read_bytes())})

    assert named("../../up.edf", "/predict").json()[0]["file"] == "up.edf"
    for name in ("<img src=x>{{7*7}}.edf", "<img src=x>{{7*7}}.doc"):
        page = named(name, "/").text
        assert "&lt;img src=x&gt;{{7*7}}" in page
        assert "<img src=x" not in page
    for name in ("..", "a" * 300 + ".edf"):
        assert "cannot be the name" in message(named(name, "/predict"))


@pytest.mark.parametrize(
    ("sent", "words"),
    [
        ({"json": {}}, "multipart/form-data"),
        ({"content": b"x", "headers": {"content-type": "multipart/form-data"}}, "cannot be read"),
        ({"files": {"file": (None, "new.edf")}}, "holds text"),
        ({"files": {"eeg": ("a.edf", b"x")}}, "Use the fields"),
        ({"files": {"hypnogram": ("a.txt", b"x")}}, "No recording"),
        ({"files": {"file": ("a.zip", b"x")}}, "archive"),
        ({"files": {"file": ("a.edf", b"")}}, "a.edf cannot be read"),
        ({"files": {"file": ("a.fif", b"x" * 99)}}, "a.fif cannot be read"),
        ({"files": [("file", ("a.edf", b"x"))] * 2}, "given twice"),
        ({"files": {"file": ("a.edf", b"x")}, "data": {"run": "../classes"}}, "There is no model"),
    ],
)
def test_bad_input_gets_a_message(run, sent, words):
    found = message(run.client.post("/predict", **sent))
    assert words in found
    assert "pdeeg-upload" not in found


@pytest.mark.parametrize(
    "headers",
    [{"Host": "example.org"}, {"Host": "localhost.example.org"}, {"Origin": "null"}, {"Origin": "http://127.0.0.1:1"}],
)
def test_a_foreign_host_or_origin_is_refused(run, headers):
    assert run.client.get("/", headers=headers).status_code == 403
    assert run.client.post("/predict", headers=headers).status_code == 403
    own = run.client.get("/", headers={"Host": "localhost:9000", "Origin": "http://localhost:9000"})
    assert own.status_code == 200
    assert own.headers["content-security-policy"].startswith("default-src 'none'")


@pytest.mark.parametrize("chunked", [False, True])
def test_a_large_upload_is_refused_before_its_end_and_never_reaches_the_disk(run, listen, monkeypatch, chunked):
    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "rollover", lambda _: pytest.fail("written to disk"))
    connection = http.client.HTTPConnection("127.0.0.1", listen(run.app), timeout=30)
    connection.putrequest("POST", "/predict")
    connection.putheader("Content-Type", "multipart/form-data; boundary=b")
    connection.putheader(*(("Transfer-Encoding", "chunked") if chunked else ("Content-Length", "5000001")))
    connection.endheaders()
    if chunked:
        part = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.edf"\r\n\r\n' + bytes(5_000_000)
        connection.send(b"%x\r\n%s\r\n" % (len(part), part))
    response = connection.getresponse()
    assert (response.status, "5 MB" in response.read().decode()) == (413, True)
    connection.close()


def test_the_command_says_what_stops_it(run, pdeeg):
    assert "holds no run" in pdeeg("serve", "--port", 0).err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Choose another with --port" in pdeeg("serve", run.folder, "--port", taken.getsockname()[1]).err


@pytest.mark.slow
def test_covariates_are_asked_for_and_the_workspace_is_offered(trained, edf, pdeeg, monkeypatch):
    run = trained("score")
    words = ["--covariate", "age=70", "--covariate", "sex=F"]
    (expected,) = json.loads(pdeeg("predict", run.folder, edf, "--json", *words).out)
    assert post(run, edf, age="70", covariate="sex=F").json() == [expected | {"file": "new.edf"}]
    assert "needs the age" in message(post(run, edf, sex="F"))
    page = post(run, edf, to="/", age="70", sex="F").text
    assert all(words in page for words in ('<input name="age"', '<select name="sex"', "By covariate", "By band"))

    monkeypatch.setenv("PDEEG_HOME", str(run.home))
    client, files = TestClient(create_app(Models(), 5), "http://localhost"), {"file": ("a.edf", edf.read_bytes())}
    assert {"classes", "score"} <= set(re.findall('<option value="(.*?)"', client.get("/").text))
    assert "No model was chosen" in message(client.post("/predict", files=files))
    assert client.post("/predict", files=files, data={"run": "classes"}).json()[0]["label"]


@pytest.mark.slow
def test_a_risk_is_shown(trained):
    run = trained("survival")
    page = post(run, run.source.path, to="/").text
    assert "Predicted risk" in page
    assert "By band" in page


@pytest.mark.slow
def test_a_hypnogram_is_asked_for_and_automatic_stages_are_not_kept(trained, tmp_path, own_workspace, monkeypatch):
    run, scored = trained("sleep"), tmp_path / "scored.txt"
    scored.write_text("W\n" * 16 + "N2\n" * 4)
    assert 'name="hypnogram"' in run.client.get("/").text
    files = {"file": ("night.edf", run.source.path.read_bytes()), "hypnogram": ("scored.txt", scored.read_bytes())}
    assert 60 < run.client.post("/predict", files=files).json()[0]["quality"]["seconds_used"] <= 120
    assert 60 < post(run, run.source.path, scored).json()[0]["quality"]["seconds_used"] <= 120
    assert "Probability of pd_mci" in run.client.post("/", files=files).text
    monkeypatch.setattr("pdeeg.data.sleep.automatic._predict", lambda *_: ["N2"] * 20)
    assert "automatic_staging" in post(run, run.source.path).text
    assert not list(own_workspace.rglob("*.json"))


@pytest.mark.slow
def test_a_model_of_features_takes_a_table(trained, edf, tmp_path):
    rows = [f"p{n},{'HC' if n % 2 else 'PD'},{n % 2 + n / 50},{n % 3}" for n in range(12)]
    table, head = tmp_path / "table.csv", "participant_id,group,O1_alpha,O2_theta"
    table.write_text("\n".join([head, *rows]))
    run = trained("table", "data=features", f"data.root={table}", "model=logistic")
    assert [row["label"] for row in post(run, table).json()] == ["PD", "HC"] * 6
    assert post(run, table, to="/").text.count("<tr>") == 13
    table.write_text("\n".join([head, rows[0]]))
    assert "By band" in post(run, table, to="/").text
    assert "is a recording" in message(post(run, edf))

"""The real openneuro-py, in a process of its own, against a stand-in for OpenNeuro on loopback."""

import hashlib
import json
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from pdeeg.base.errors import InputError
from pdeeg.data.public.catalogue import CATALOGUE
from pdeeg.data.public.download import fetch

SIGNAL = "sub-001/eeg/sub-001_task-rest_eeg.set"
NEEDED = {
    "dataset_description.json": b'{"DatasetDOI": "doi:10.18112/openneuro.ds007526.v1.0.2"}',
    "participants.tsv": b"participant_id\tgroup\nsub-001\tHC\n",
    SIGNAL: bytes(range(256)) * 40,
    "sub-001/ses-on/beh/sub-001_ses-on_task-rest_beh.json": b"{}",
}
FILES = NEEDED | {"sub-001/eeg/sub-001_task-walk_eeg.set": b"walk", "sourcedata/clinical.tsv": b"more"}
CLIENT = """
import functools, sys

def loopback_only(event, args):
    if event == "socket.getaddrinfo" and args[0] != "127.0.0.1":
        raise SystemExit(f"asked for {args[0]}")

sys.addaudithook(loopback_only)
import openneuro
openneuro._download.gql_url = sys.argv[1]
openneuro.download = functools.partial(openneuro.download, max_retries=1)

from pdeeg.base.errors import InputError
from pdeeg.data.public.catalogue import CATALOGUE
from pdeeg.data.public.download import fetch
try:
    fetch(CATALOGUE["ds007526"])
except InputError as error:
    sys.exit(f"InputError: {error}")
"""


class StandIn(BaseHTTPRequestHandler):
    def do_POST(self):
        query = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["query"]
        self.server.seen.append(("query", 'tag: "1.0.2"' in query))
        files = [
            {"filename": name, "id": name, "size": len(content), "urls": [f"{self.server.url}/{name}"]}
            for name, content in FILES.items()
        ]
        snapshots = [{"id": f"ds007526:{tag}"} for tag in self.server.tags]
        data = {"dataset": {"snapshots": snapshots}, "snapshot": {"id": "ds007526:1.0.2", "files": files}}
        self.reply(200, json.dumps({"data": data}).encode())

    def do_HEAD(self):
        self.reply(200, b"", ETag=f'"{hashlib.md5(FILES[self.path[1:]]).hexdigest()}"')

    def do_GET(self):
        name, start = self.path[1:], int(self.headers.get("Range", "bytes=0-")[6:-1])
        self.server.seen.append((name, start))
        content = FILES[name][::-1] if name in self.server.corrupt else FILES[name]
        self.reply(206 if start else 200, content[start:])

    def reply(self, status, body, **headers):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path):
    if not (library := os.environ.get("PDEEG_TEST_OPENNEURO")):
        pytest.skip("set PDEEG_TEST_OPENNEURO to a folder made by: pip install --target FOLDER openneuro-py")
    env = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
    env |= {"PYTHONPATH": str(Path(library).resolve()), "HOME": str(tmp_path), "XDG_CONFIG_HOME": str(tmp_path)}
    with ThreadingHTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.seen, server.corrupt, server.tags = [], (), ("1.0.2", "1.0.3")
        command = [sys.executable, "-c", CLIENT, f"{server.url}/graphql"]
        server.fetch = lambda: subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def folder(own_workspace):
    return own_workspace / "datasets" / "ds007526-1.0.2"


@pytest.mark.slow
def test_the_pinned_rest_is_fetched_once_and_a_cut_file_is_resumed(server, folder):
    first = server.fetch()
    assert first.returncode == 0, first.stderr
    assert first.stderr.index("2.3 GB") < first.stderr.index("Preparing to download")
    assert ("query", True) in server.seen
    assert {name for name, _ in server.seen} == {"query", *NEEDED}
    assert fetch(CATALOGUE["ds007526"]) == folder  # In this process, which has no openneuro-py.

    server.seen.clear()
    (folder / SIGNAL).write_bytes(FILES[SIGNAL][:1000])
    assert server.fetch().returncode == 0
    assert [request for request in server.seen if request[0] != "query"] == [(SIGNAL, 1000)]
    assert {name: (folder / name).read_bytes() for name in NEEDED} == NEEDED


@pytest.mark.slow
def test_a_file_with_the_wrong_checksum_is_never_accepted(server, folder):
    server.corrupt = (SIGNAL,)
    said = server.fetch().stderr
    assert "Hash mismatch" in said
    assert "InputError: ds007526 v1.0.2 could not be downloaded" in said
    server.corrupt = ()
    assert server.fetch().returncode == 0
    assert (folder / SIGNAL).read_bytes() == FILES[SIGNAL]


@pytest.mark.slow
def test_no_other_version_takes_the_place_of_the_pinned_one(server, folder):
    server.tags = ("1.0.3",)
    assert "InputError: ds007526 v1.0.2 could not be downloaded" in server.fetch().stderr
    assert not folder.exists()


def test_without_the_extra_both_ways_on_are_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "openneuro", None)
    with pytest.raises(InputError, match=r"2\.3 GB.*\[openneuro\].*data\.root"):
        fetch(CATALOGUE["ds007526"])

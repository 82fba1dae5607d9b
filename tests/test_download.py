import hashlib
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from host_tools.download import DOWNLOADS, fetch

CONTENT = bytes(range(256)) * 1000


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(404 if self.path == "/missing" else 200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write({"/good": CONTENT, "/altered": CONTENT[::-1]}.get(self.path, CONTENT[:1000]))

    def log_message(self, *args):
        pass


@pytest.fixture
def serve(monkeypatch, tmp_path):
    """Points `download hapt` at a page of a loopback server."""
    monkeypatch.setenv("VIPERHAR_DATA", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()

        def choose(page):
            url = f"http://127.0.0.1:{server.server_port}/{page}"
            download = replace(DOWNLOADS["hapt"], url=url, sha256=hashlib.sha256(CONTENT).hexdigest())
            monkeypatch.setitem(DOWNLOADS, "hapt", download)
            return download

        yield choose
        server.shutdown()


def test_download_saves_once(cli, serve, tmp_path):
    serve("good")
    assert cli.json("download", "hapt")["downloaded"]
    assert (tmp_path / "hapt.zip").read_bytes() == CONTENT
    assert not cli.json("download", "hapt")["downloaded"]


def test_progress_is_reported(serve):
    steps = []
    fetch(serve("good"), lambda *step: steps.append(step))
    assert len(steps) > 1
    assert steps[-1] == (len(CONTENT), len(CONTENT))


@pytest.mark.parametrize(("page", "cause"), [("missing", "Not Found"), ("cut", "broke off"), ("altered", "SHA-256")])
def test_a_bad_download_changes_nothing(cli, serve, tmp_path, page, cause):
    serve(page)
    (tmp_path / "hapt.zip").write_text("old")
    assert cause in cli.error("download", "hapt", "--force")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("hapt.zip", "old")]

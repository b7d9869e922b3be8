"""``sparselp fetch``, against a server on loopback and an index made up for it."""

import bz2
import gzip
import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

from sparselp.cli import main
from sparselp.study import datasets, fetch

TEXT = (Path(__file__).parents[2] / "examples/roastery.mps").read_bytes()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append((self.path, self.headers["Range"]))
        if server.refusals:
            self.send_response(server.refusals.pop(0))
            self.send_header("Retry-After", "3600")
            self.end_headers()
            return
        ranged = server.honours_ranges and self.headers["Range"]
        start = int(ranged.removeprefix("bytes=").rstrip("-")) if ranged else 0
        if server.body is None or start >= len(server.body):
            self.send_error(404 if server.body is None else 416)
            return
        self.send_response(206 if ranged else 200)
        if server.tells_length:
            self.send_header("Content-Length", str(len(server.body) - start))
        self.end_headers()
        self.wfile.write(server.body[start:][: server.breaks_after])

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.body, server.breaks_after, server.honours_ranges, server.requests = TEXT, None, True, []
    server.refusals, server.tells_length = [], True
    server.url = f"http://127.0.0.1:{server.server_port}"
    digest = hashlib.sha256(TEXT).hexdigest()
    entry = datasets.Instance("toy", 12, 13, 53, len(TEXT), digest, f"{server.url}/public-toy.mps")
    monkeypatch.setattr(datasets, "load_index", lambda _: {"toy": entry})
    monkeypatch.setattr(fetch, "RETRY_SECONDS", (0, 0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delenv("SPARSELP_DATA", raising=False)
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))
    thread.start()
    yield server
    server.shutdown()
    thread.join()
    server.server_close()


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "sparselp/netlib").mkdir(parents=True)
    return tmp_path / "sparselp/netlib"


def stored():
    path = datasets.instance_path("netlib/toy")
    assert list(path.parent.iterdir()) == [path]
    return gzip.decompress(path.read_bytes())


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress])
def test_a_set_is_downloaded_once(pack, server, capsys):
    server.body = pack(TEXT)
    assert [main(["fetch", "netlib"]), main(["fetch", "netlib/toy"])] == [0, 0]
    assert (stored(), len(server.requests)) == (TEXT, 1)
    assert "100%" in capsys.readouterr().err
    assert main(["info", "netlib/toy"]) == 0


@pytest.mark.parametrize("tells_length", [True, False])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_download_goes_on_while_it_makes_progress(tells_length, pack, server):
    server.body, server.tells_length = pack(TEXT), tells_length
    server.breaks_after = step = len(server.body) // 9 + 1
    assert main(["fetch", "netlib", "--quiet"]) == 0
    assert stored() == TEXT
    assert [asked for _, asked in server.requests[1:]] == [
        f"bytes={k * step}-" for k in range(1, 9)
    ]


def test_a_download_that_is_stuck_ends_and_resumes_in_a_later_run(server, capsys):
    server.breaks_after, server.honours_ranges = 100, False
    assert main(["fetch", "netlib", "--quiet"]) == 2
    assert "closed early" in capsys.readouterr().err
    with pytest.raises(FileNotFoundError, match="sparselp fetch netlib"):
        stored()
    server.breaks_after, server.honours_ranges = None, True
    assert main(["fetch", "netlib"]) == 0
    assert (stored(), [asked for _, asked in server.requests[1:]]) == (TEXT, ["bytes=100-"] * 3)


@pytest.mark.parametrize(("refusals", "status"), [([408, 429], 0), ([503] * 3, 2), ([403], 2)])
def test_a_busy_server_is_given_time(refusals, status, server, monkeypatch):
    pauses, server.refusals = [], list(refusals)
    monkeypatch.setattr(fetch, "time", SimpleNamespace(sleep=pauses.append))
    assert main(["fetch", "netlib", "--quiet"]) == status
    assert pauses == [60] * (len(refusals) - bool(status))


@pytest.mark.parametrize("left", [TEXT[:100], TEXT, b"junk", TEXT + b"junk"], ids=len)
@pytest.mark.parametrize("honours_ranges", [True, False])
def test_whatever_an_earlier_run_left(left, honours_ranges, server, folder):
    server.honours_ranges = honours_ranges
    (folder / "toy.part").write_bytes(left)
    (folder / "toy.mps.gz").write_bytes(gzip.compress(TEXT)[:-9])
    assert main(["fetch", "netlib"]) == 0
    assert stored() == TEXT


@pytest.mark.parametrize(
    ("body", "words"),
    [(TEXT[1:], "checksum"), (gzip.compress(TEXT * 999), "checksum"), (None, "Not Found")],
    ids=["changed", "oversized", "missing"],
)
def test_a_wrong_file_is_never_kept(body, words, server, folder, capsys):
    server.body = body
    assert main(["fetch", "netlib", "--quiet"]) == 2
    assert words in capsys.readouterr().err
    assert (list(folder.iterdir()), len(server.requests)) == ([], 1)


def test_a_mirror_and_a_chosen_folder(server, tmp_path, monkeypatch):
    assert (
        main(["fetch", "netlib", "--from", f"{server.url}/lp/", "--to", str(tmp_path / "d")]) == 0
    )
    assert server.requests == [("/lp/netlib/toy.mps.gz", None)]
    monkeypatch.setenv("SPARSELP_DATA", str(tmp_path / "d"))
    assert stored() == TEXT


@pytest.mark.parametrize("name", ["toy.mps", "netlib/toy.mps.bz2", "public-toy.mps"])
def test_offline_from_a_folder(name, server, tmp_path, capsys):
    command = ["fetch", "netlib", "--quiet", "--from", str(tmp_path / "usb")]
    (tmp_path / "usb/netlib").mkdir(parents=True)
    assert main(command) == 2
    (tmp_path / "usb" / name).write_bytes(b"junk")
    assert main(command) == 2
    (tmp_path / "usb" / name).write_bytes(bz2.compress(TEXT))
    assert main(command) == 0
    assert (stored(), server.requests) == (TEXT, [])
    missing, wrong = capsys.readouterr().err.splitlines()
    assert "no file for toy" in missing
    assert "checksum" in wrong

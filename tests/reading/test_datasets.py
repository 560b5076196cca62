"""CondMat's loader, against a loopback server that serves a small stand-in."""

import gzip
import hashlib
import pickle
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from kselective import Network, datasets

REAL_FILE = Path(__file__).parents[3] / "shared" / "data" / "ca-CondMat.txt.gz"
TEXT = b"# FromNodeId\tToNodeId\r\n5\t7\r\n7\t5\r\n7\t9\r\n"
STAND_IN = Network.from_edges([(5, 7), (7, 9)])


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(self.server.body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.body = 0, 200, gzip.compress(TEXT)
        server.cache = tmp_path / "cache"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(datasets, "_URL", f"http://127.0.0.1:{server.server_port}/data.gz")
        monkeypatch.setattr(datasets.platformdirs, "user_cache_path", lambda _: server.cache)
        monkeypatch.delenv("KSELECTIVE_CONDMAT", raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
        server.shutdown()


@pytest.fixture
def stand_in(monkeypatch):
    monkeypatch.setattr(datasets, "_FINGERPRINT", STAND_IN.fingerprint)


def test_downloads_once(server, stand_in):
    assert datasets.condmat().n_edges == datasets.condmat().n_edges == 2
    assert server.requests == 1
    assert [file.name for file in server.cache.iterdir()] == ["ca-CondMat.txt.gz"]


@pytest.mark.parametrize(
    ("status", "body"),
    [
        (404, b""),
        (200, b"<html>Sign in to this network</html>"),
        (200, gzip.compress(TEXT + b"9\t5\r\n")),
        (200, gzip.compress(TEXT)[:-12]),
    ],
    ids=["missing", "portal", "other network", "cut short"],
)
def test_a_failed_download_says_where_to_put_the_file(server, stand_in, status, body):
    server.status, server.body = status, body
    with pytest.raises(FileNotFoundError, match="KSELECTIVE_CONDMAT") as error:
        datasets.condmat()
    assert str(server.cache / "ca-CondMat.txt.gz") in str(error.value)
    assert not list(server.cache.iterdir())


def test_offline(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(FileNotFoundError, match=r"ConnectionError.*save it as"):
        datasets.condmat()


def test_a_named_file_or_folder_is_never_downloaded(server, stand_in, tmp_path, monkeypatch):
    with pytest.raises(FileNotFoundError, match="put it there"):
        datasets.condmat(tmp_path)
    (tmp_path / "ca-CondMat.txt").write_bytes(TEXT)
    assert datasets.condmat(tmp_path).n_edges == 2
    assert datasets.condmat(str(tmp_path / "ca-CondMat.txt")).n_edges == 2
    monkeypatch.setenv("KSELECTIVE_CONDMAT", str(tmp_path))
    assert datasets.condmat().n_edges == 2
    assert server.requests == 0


def test_another_network_is_refused_and_kept(tmp_path):
    file = tmp_path / "ca-CondMat.txt"
    file.write_bytes(TEXT)
    with pytest.raises(ValueError, match="is not CondMat"):
        datasets.condmat(file)
    assert file.exists()


def test_the_lazy_network_loads_when_its_edges_are_touched(server, stand_in):
    network = pickle.loads(pickle.dumps(datasets.CondMat()))
    assert (network.fingerprint, server.requests) == (STAND_IN.fingerprint, 0)
    assert (network.edges.tolist(), server.requests) == ([[0, 1], [1, 2]], 1)


@pytest.mark.skipif(not REAL_FILE.exists(), reason="SNAP's file is not beside the checkout")
def test_the_real_file():
    network, lazy = datasets.condmat(REAL_FILE), datasets.CondMat()
    assert (network.n_nodes, network.n_edges) == (lazy.n_nodes, lazy.n_edges)
    assert network.dropped_loops == 58
    digest = hashlib.sha256(network.names[network.edges].astype("<i8").tobytes()).hexdigest()
    assert digest == "728f488177d8c8bb020ef946e4fb779ad51a7cd24db89294e429c91ce56873b1"

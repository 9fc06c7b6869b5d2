"""Downloads, from a server of our own."""

import hashlib
import os
import threading
from contextlib import nullcontext
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from support import INPUTS

import toplib
from toplib import datasets
from toplib.cli import main
from toplib.datasets import chao, download, files

CONTENT = (INPUTS / "chao_clean.txt").read_bytes()


def content_of(name):
    return chao.rewritten(CONTENT, name) if name in chao.FLEETS else CONTENT


@pytest.fixture
def mirror(no_files, monkeypatch):
    """The real catalogue's names with made-up files, whose only addresses are on loopback.

    `asked` lists the requests. `answers` gives a path another status, headers and body.
    """
    host = SimpleNamespace(asked=[], answers={})

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            host.asked.append(self.path)
            usual = 200, {}, content_of(self.path.split("/")[-1])
            status, headers, body = host.answers.get(self.path, usual)
            self.send_response_only(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body)

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    base = f"http://127.0.0.1:{server.server_port}"
    sources = {
        name: source._replace(
            sha256=hashlib.sha256(content_of(name)).hexdigest(),
            url=f"{base}/first/{name}",
            mirror_url=f"{base}/second/{name}",
        )
        for name, source in files.catalogue().items()
    }
    for module in (files, datasets):
        monkeypatch.setattr(module, "catalogue", lambda: sources)
    monkeypatch.setattr(files, "offline", lambda: False)
    monkeypatch.setattr(download, "_refused", {})
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield host
    server.shutdown()
    server.server_close()


def test_a_download_uses_the_mirror_and_mends_a_damaged_cache(mirror):
    mirror.answers["/first/eil51"] = 404, {}, b""
    assert not datasets.available("eil51")
    (path,) = datasets.fetch(["eil51"])
    assert datasets.available("eil51")
    path.write_text("damaged")
    assert toplib.load("eil51").n == 9


@pytest.mark.parametrize(("status", "message"), [(200, "SHA-256"), (404, "HTTP 404 Not Found")])
def test_a_download_with_another_hash_or_none_is_refused(mirror, status, message):
    mirror.answers = dict.fromkeys(["/first/eil51", "/second/eil51"], (status, {}, b"other"))
    with pytest.raises(datasets.MissingData, match=message):
        toplib.load("eil51")
    assert not list(files.cache_folder().glob("*/*"))


def test_the_course_takes_25_requests_and_the_rest_come_on_demand(mirror):
    assert main(["fetch"]) == main(["fetch"]) == 0
    assert len(mirror.asked) == 25 and all(map(datasets.available, datasets.course_names()))
    top = toplib.read(*datasets.fetch(["p4.3.k"]))
    assert (top.vehicles, top.tmax, len(mirror.asked)) == (3, 50, 25)
    assert toplib.load("st70").n == 9 and len(mirror.asked) == 26
    assert main(["fetch", *datasets.DATASETS]) == 0
    assert all(map(datasets.available, datasets.names()))


@pytest.mark.parametrize(
    ("status", "after", "words"),
    [
        (429, "120", "(HTTP 429 Too Many Requests, Retry-After: 120)"),
        (429, "120", "Wait 120 seconds and run the same command again"),
        (503, "Fri, 31 Dec 2100 23:59:59 GMT", "Wait until then"),
        (429, "soon", "Try later"),
        (403, "", "(HTTP 403 Forbidden)"),
    ],
)
def test_a_refusal_ends_all_asking_and_keeps_what_arrived(mirror, capsys, status, after, words):
    mirror.answers["/first/p3.2.a"] = status, {"Retry-After": after} if after else {}, b""
    assert main(["fetch"]) == 2 and words in capsys.readouterr().err
    runs = toplib.experiment(["eil51", "p7.2.a"], progress=False)
    assert all(words in error for error in runs.error)
    assert mirror.asked == [f"/first/p{family}.2.a" for family in (1, 2, 3)]
    assert datasets.available("p2.4.k")


def test_asking_resumes_after_the_time_that_the_host_named(mirror, monkeypatch):
    mirror.answers["/first/eil51"] = 429, {"Retry-After": "120"}, b""
    for now in (0, 119):
        monkeypatch.setattr(download, "time", SimpleNamespace(time=lambda now=now: now))
        with pytest.raises(datasets.MissingData, match="429"):
            toplib.load("eil51")
        mirror.answers.clear()
    monkeypatch.setattr(download, "time", SimpleNamespace(time=lambda: 121))
    assert toplib.load("eil51").n == 9 and len(mirror.asked) == 2


@pytest.mark.skipif(os.name != "posix", reason="needs file modes")
def test_a_class_can_read_the_cache(mirror):
    umask = os.umask(0o077)
    try:
        old, *_ = datasets.fetch(["eil51", "p1.2.a", "p1.2.b"])
        old.chmod(0o600)
        assert main(["fetch", "eil51"]) == 0
    finally:
        os.umask(umask)
    paths = [files.cache_folder(), *files.cache_folder().rglob("*")]
    assert sorted(path.stat().st_mode & 0o777 for path in paths) == [0o644] * 3 + [0o755] * 3


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_named_and_the_mirror_is_not_asked(mirror, monkeypatch):
    monkeypatch.setattr("pooch.core.temporary_file", lambda path: nullcontext("/dev/full"))
    with pytest.raises(datasets.MissingData, match=r"cannot be kept in .*: No space left"):
        toplib.load("eil51")
    assert mirror.asked == ["/first/eil51"]


def test_a_download_that_breaks_off_is_the_hosts_fault(mirror):
    cut_short = 200, {"Content-Length": "999"}, b"part"
    mirror.answers = dict.fromkeys(["/first/eil51", "/second/eil51"], cut_short)
    with pytest.raises(datasets.MissingData, match=r"the download from 127\.0\.0\.1:\d+ failed"):
        toplib.load("eil51")
    assert len(mirror.asked) == 2


def test_a_cache_that_cannot_be_written_is_named(mirror):
    files.cache_folder().write_text("a file in the way")
    with pytest.raises(datasets.MissingData, match=r"cannot be kept in .*cache.*TOPLIB_CACHE"):
        toplib.load("eil51")
    assert mirror.asked == []

"""The bytes that a new visitor's first search costs, counted while Chromium runs it."""

import contextlib
import gzip
import mimetypes
import os
import queue
import random
import re
import signal
import statistics
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from bench import Bench, Program, require
from builds import Row

QUERIES = 30
COMB = """[search.indexes.default]
searchables = ["sections:*", "comments:*"]
fields = ["title", "name", "content"]
"""
CHROMIUM = (
    "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync"
)


def first_query(folder: Path, engine: str, query: str) -> tuple[int, int]:
    """The gzipped bytes of all that the search fetched, and the count of results that it gave."""
    sizes: list[int] = []
    answers: queue.Queue[str] = queue.Queue()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            address = urlsplit(self.path)
            file = folder / address.path[1:]
            body, kind = b"", mimetypes.guess_type(file)[0] or "application/octet-stream"
            if address.path == "/visit.html":
                body = b'<!doctype html><html lang="en"><script type="module" src="/visit.js"></script>'
            elif address.path == "/visit.js":
                body = Path(__file__).with_name("visit.js").read_bytes()
            elif address.path == "/done":
                answers.put(address.query)
            elif file.is_file():
                body = file.read_bytes()
                sizes.append(min(len(body), len(gzip.compress(body, 6))))
            self.send_response(200)
            self.send_header("Content-Type", kind)
            self.end_headers()
            # The browser may be closed while it still asks for more.
            with contextlib.suppress(ConnectionError):
                self.wfile.write(body)

        def log_message(self, format: str, *args: object) -> None:
            pass

    with (
        ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server,
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
    ):
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page = f"http://127.0.0.1:{server.server_port}/visit.html?{urlencode({'engine': engine, 'q': query})}"
        options = [f"--user-data-dir={profile}"] + ["--no-sandbox"] * (os.geteuid() == 0)
        with subprocess.Popen(
            [*CHROMIUM.split(), *options, page], stderr=subprocess.DEVNULL, process_group=0
        ) as browser:
            try:
                count = int(answers.get(timeout=120))
            finally:
                os.killpg(browser.pid, signal.SIGKILL)
                server.shutdown()
    return sum(sizes), count


def queries(site: Path) -> list[str]:
    """Runs of one to three words from the pages, so that common words are asked for as often as they occur."""
    chance = random.Random(1)
    found = []
    for number in range(QUERIES):
        text = (site / f"content/blog/post-{chance.randrange(10_000)}.md").read_text().split("---")[2]
        words = re.findall("[a-z]+", re.sub(r"\(.*?\)", "", text.lower()))
        start = chance.randrange(len(words) - 3)
        found.append(" ".join(words[start : start + 1 + number % 3]))
    return found


def downloads(bench: Bench) -> Iterator[Row]:
    site = bench.site("default")
    indexed = Program(
        [bench.pagefind, "--site", bench.out], lambda: None, bench.kept("hugo-out", bench.hugo_build(site))
    )

    def median(folder: Path, engine: str) -> float:
        visits = [first_query(folder, engine, query) for query in queries(site / "postil")]
        require(all(count for _, count in visits), f"a query found nothing in {folder}")
        return statistics.median(size for size, _ in visits)

    peer = median(bench.kept("pagefind-out", indexed), "pagefind")
    for name, root in ("BM25", site / "postil"), ("Comb", bench.variant("comb", COMB)):
        own = median(bench.kept(f"{name}-out", bench.build(root)), "postil")
        yield (
            f"First search, {name}",
            f"{own / peer:.0%} of Pagefind's bytes ({own / 1000:.0f} kB; {peer / 1000:.0f} kB)",
        )
    script = gzip.compress((bench.work / "BM25-out/search/search.js").read_bytes())
    yield "`search.js`, gzipped", f"{len(script) / 1000:.1f} kB"

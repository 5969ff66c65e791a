"""Build times: against the peers, at scale, and after a small change."""

import http.client
import json
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from bench import CHECKOUT, Bench, Command, Cost, Program, measure, require
from make_real import COMMENTS, POSTS, make_blog, make_manual

NO_SEARCH = "[search]\nenabled = false\n"
RECENT = """[responses.recent]
thread = "*"
filter = "like(content, %a%)|not:thread:in($page.id)"
flat = true
sort = "date:desc"
limit = 5
"""

# What was done, and what was measured.
Row = tuple[str, str]


def shown(cost: Cost) -> str:
    return f"{cost.seconds:.2f} s, {cost.mebibytes:.0f} MiB"


def against(own: Cost, peer: Cost, name: str) -> str:
    speed, memory = peer.seconds / own.seconds, own.mebibytes / peer.mebibytes
    return f"{speed:.1f} times as fast as {name}, in {memory:.0%} of the memory ({shown(own)}; {shown(peer)})"


def size(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())


def blog(bench: Bench) -> Iterator[Row]:
    site = bench.real_site("blog", make_blog)
    peer, own = bench.race({"Hugo, blog": bench.hugo_build(site), "postil, blog": bench.build(site / "postil")})
    yield f"A migrated blog: {POSTS:,} posts, {COMMENTS:,} comment files", against(own, peer, "Hugo")


def manual(bench: Bench) -> Iterator[Row]:
    site = bench.real_site("manual", make_manual)
    sources = [file.read_text(encoding="utf-8") for file in site.glob("postil/content/manual/*.md")]
    with_code = sum("\n```rust\n" in text or "\n```js\n" in text for text in sources)

    def highlights(mark: bytes) -> Callable[[], None]:
        def check() -> None:
            pages = [file.read_bytes() for file in bench.out.glob("manual/page-*/index.html")]
            require(len(pages) == len(sources), f"{len(pages)} of {len(sources)} pages were written")
            require(sum(mark in page for page in pages) >= with_code, "some code is not highlighted")

        return check

    peer, own = bench.race(
        {
            "Hugo, manual": replace(bench.hugo_build(site), check=highlights(b'class="chroma"')),
            "postil, manual": replace(bench.build(site / "postil"), check=highlights(b'class="hl-')),
        }
    )
    yield f"A manual: {len(sources)} real READMEs", against(own, peer, "Hugo")


def with_own_templates(bench: Bench) -> Path:
    """The site without search, with a changed copy of each of the theme's templates for pages."""
    site = bench.variant("own-templates", NO_SEARCH)
    (site / "templates").mkdir(exist_ok=True)
    for name in "base.html", "page.html", "comment.html":
        text = (CHECKOUT / "themes/default/templates" / name).read_text()
        (site / "templates" / name).write_text(text + "{# The site's own. #}")
    return site


def hugo(bench: Bench) -> Iterator[Row]:
    plain = bench.variant("no-search", NO_SEARCH)
    copy = Program(["cp", "-r", bench.kept("plain-out", bench.build(plain)), bench.out], bench.shows_all(plain))
    peer, own, themed, alone, copied = bench.race(
        {
            "Hugo": bench.hugo_build(bench.site("default")),
            "postil without search": bench.build(plain),
            "postil with own templates": bench.build(with_own_templates(bench)),
            "postil on one core": bench.build(plain, "taskset", "--cpu-list", "0"),
            "cp": copy,
        }
    )
    yield "The synthetic blog without search", against(own, peer, "Hugo")
    yield "The same with its own templates", f"{themed.seconds / own.seconds:.2f} times as long"
    yield "The same against `cp -r` of its output", f"{own.seconds / copied.seconds:.1f} times as long"
    yield "All cores against one", f"{alone.seconds / own.seconds:.2f} times as fast"


def yaml(bench: Bench) -> Iterator[Row]:
    site = bench.site("yaml", "--layout", "yaml", "--no-search")
    peer, own = bench.race({"Hugo, YAML": bench.hugo_build(site), "postil, YAML": bench.build(site / "postil")})
    yield "The synthetic blog without search, a file for each comment", against(own, peer, "Hugo")


def pagefind(bench: Bench) -> Iterator[Row]:
    site = bench.site("default")
    built, slotted = bench.kept("hugo-out", bench.hugo_build(site)), bench.work / "hugo-slots"
    if not slotted.exists():
        # What Hugo builds for a site that leaves the comments to postil: a slot in the place of each thread.
        shutil.copytree(site / "hugo", bench.work / "slots", ignore=shutil.ignore_patterns("data"))
        page = (
            '<!doctype html><html lang="en"><meta charset="utf-8"><title>{{ .Title }}</title>\n<main data-postil-body>'
        )
        page += '<h1>{{ .Title }}</h1>{{ .Content }}<div data-postil="comments"></div></main></html>\n'
        (bench.work / "slots/layouts/single.html").write_text(page)
        measure([bench.hugo, "--source", bench.work / "slots", "--destination", slotted])

    def has_index() -> None:
        require((bench.out / "pagefind/pagefind.js").exists(), "Pagefind wrote no index")

    inject = [str(bench.postil), "inject", "--root", str(site / "postil"), str(bench.out)]
    generator, peer, own, injected = bench.race(
        {
            "Hugo before Pagefind": bench.hugo_build(site),
            "Pagefind": Program([bench.pagefind, "--site", bench.out], has_index, built),
            "postil with search": bench.build(site / "postil"),
            "postil inject": Program([*inject], bench.shows_all(site / "postil"), slotted),
        }
    )
    both = Cost(generator.seconds + peer.seconds, generator.processor_seconds + peer.processor_seconds, peer.mebibytes)
    yield "The synthetic blog with search", against(own, both, "Hugo plus Pagefind")
    yield "`inject` of comments and search into Hugo's output", against(injected, peer, "Pagefind")


def scale(bench: Bench) -> Iterator[Row]:
    large = bench.site("large", "--pages", "100000", "--comments", "1000000") / "postil"
    usual, tenfold = bench.race(
        {"usual": bench.build(bench.site("default") / "postil"), "tenfold": bench.build(large)}, 3
    )
    longer, larger = tenfold.seconds / usual.seconds, tenfold.mebibytes / usual.mebibytes
    growth = f"{longer:.1f} times the time, {larger:.1f} times the memory"
    yield "Ten times the site, with search", f"{growth} ({shown(tenfold)})"


def shapes(bench: Bench) -> Iterator[Row]:
    sites = {
        "usual": bench.variant("no-search", NO_SEARCH),
        "One thread of 100,000 comments": bench.site("thread", "--pages", "1", "--no-search") / "postil",
        "A filtered site-wide block on every page": bench.variant("recent", NO_SEARCH + RECENT),
    }
    costs = bench.race({name: bench.build(site) for name, site in sites.items()})
    sizes = [size(bench.kept(f"{site.parent.name}-{site.name}-out", bench.build(site))) for site in sites.values()]
    for name, cost, written in list(zip(sites, costs, sizes, strict=True))[1:]:
        yield (
            name,
            f"{cost.seconds / costs[0].seconds:.2f} times the time for {written / sizes[0]:.2f} times the output",
        )


def changes(bench: Bench) -> Iterator[Row]:
    site = bench.variant("changing", "")
    # An earlier run's comment would make the new one a duplicate, which is never shown.
    shutil.rmtree(site / "comments/post-5000", ignore_errors=True)
    program = bench.build(site)
    bench.run(program)

    def rebuild() -> list[Path]:
        before = {file: file.stat().st_mtime_ns for file in bench.out.rglob("*") if file.is_file()}
        measure(program.command)
        return [file for file in bench.out.rglob("*") if file.is_file() and before.get(file) != file.stat().st_mtime_ns]

    yield "A build over unchanged output", f"{len(rebuild())} files rewritten"
    text = json.loads((site / "comments/post-0.json").read_text())[0]["content"]
    measure([bench.postil, "comment", "add", "--root", site, "--thread", "post-5000", "--name", "A", "--content", text])
    changed = rebuild()
    shards = [file for file in changed if bench.out / "search" in file.parents]
    share = sum(file.stat().st_size for file in shards) / size(bench.out / "search")
    yield "A build after one new comment", f"{len(changed) - len(shards)} files and {share:.1%} of the index rewritten"


def preview(bench: Bench) -> Iterator[Row]:
    sites = {
        "the migrated blog": bench.real_site("blog", make_blog) / "postil",
        "the synthetic blog with search": bench.variant("previewed", ""),
    }
    for name, site in sites.items():
        [full] = bench.race({f"full build of {name}": bench.build(site)}, 3)
        for change, seconds in time_changes(bench, site).items():
            wait = statistics.median(seconds)
            share = f"1/{full.seconds / wait:.0f} of a full build"
            yield f"{change} until `serve` shows it, in {name}", f"{wait * 1000:.0f} ms, {share}"


def time_changes(bench: Bench, site: Path) -> dict[str, list[float]]:
    """Changes some posts under the preview, and then puts them back."""
    posts = [f"post-{1000 + number}" for number in range(21)]
    texts = {post: (site / f"content/blog/{post}.md").read_text() for post in posts}
    serve: Command = [bench.postil, "serve", "--root", site, "--port", "0"]
    with subprocess.Popen(serve, stderr=subprocess.PIPE, text=True) as server:
        try:
            address = next(line for line in server.stderr or [] if line.startswith("Serving at"))
            connection = http.client.HTTPConnection(address.split("/")[2])
            return {
                "A new comment file": [serve_new_comment(site, connection, post) for post in posts],
                "An edited page": [serve_edited_page(site, connection, post) for post in posts],
            }
        finally:
            server.terminate()
            for post, text in texts.items():
                (site / f"content/blog/{post}.md").write_text(text)
                (site / "comments" / post / "new.md").unlink(missing_ok=True)


def serve_new_comment(site: Path, connection: http.client.HTTPConnection, post: str) -> float:
    time.sleep(0.5)
    start = time.perf_counter()
    (site / "comments" / post).mkdir(exist_ok=True)
    (site / "comments" / post / "new.md").write_text("---\nname: A\ndate: 2030-01-01\n---\nNew.\n")
    return time_shown(connection, post, 'id="comment-new"') - start


def serve_edited_page(site: Path, connection: http.client.HTTPConnection, post: str) -> float:
    time.sleep(0.5)
    source = site / f"content/blog/{post}.md"
    edited = f"{source.read_text()}\nEdited just now.\n"
    start = time.perf_counter()
    source.write_text(edited)
    return time_shown(connection, post, "Edited just now.") - start


def time_shown(connection: http.client.HTTPConnection, post: str, text: str) -> float:
    """Asks for a post until it has the text."""
    deadline = time.perf_counter() + 30
    while time.perf_counter() < deadline:
        connection.request("GET", f"/blog/{post}/")
        if text.encode() in connection.getresponse().read():
            return time.perf_counter()
        time.sleep(0.002)
    raise SystemExit("The preview never showed the change")

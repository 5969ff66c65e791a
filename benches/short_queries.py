#!/usr/bin/env python3
"""Short queries on a real manual, judged by its own back-of-book index: postil beside Pagefind.

Needs Node.js and the manual's Debian package. The index pages are not searched, and a result is
right if the index names its page for the term.
"""

import argparse
import html
import json
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from bench import install_pagefind

TERMS_OF_A_KIND = 150
COLD_QUERIES = 20
# A sub-entry of Sphinx's index counts if it only says what its term is.
SPHINX_KINDS = ("", "statement", "module", "keyword", "operator", "object")


@dataclass(frozen=True)
class Entry:
    """That a manual's index sends the reader of a term to a page."""

    term: str
    page: str


@dataclass(frozen=True)
class Query:
    row: str
    text: str
    right_pages: list[str]


@dataclass(frozen=True)
class Manual:
    package: str
    index_page: str
    read_index: Callable[[str], Iterator[Entry]]
    left_out: tuple[str, ...]
    # The element that Pagefind is told is the content. postil is told nothing.
    content: str


def text_of(markup: str) -> str:
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup)).split())


def sphinx_entries(index: str) -> Iterator[Entry]:
    """Top-level terms, and the full names of API objects."""
    depth = 0
    term = ""
    table = index[index.index("genindextable") :]
    for tag, item in re.findall(r"(</?ul>)|<li>(.*?)(?=<li>|</?ul>)", table, re.S):
        depth += {"<ul>": 1, "</ul>": -1, "": 0}[tag]
        label = re.sub(r"(\(\))?( \(.*\))?$", "", text_of(item).split(", [")[0])
        if item and depth == 1:
            term = label
        for page, anchor in re.findall(r'href="([^"#]+\.html)#([^"]+)"', item):
            if depth == 1 or term.startswith("-") or label in SPHINX_KINDS:
                yield Entry(term, page)
            if re.fullmatch(rf"(?!c\.)[\w.]+\.{re.escape(term)}", anchor):
                yield Entry(anchor, page)


def docbook_entries(index: str) -> Iterator[Entry]:
    """Top-level terms that have links of their own."""
    for entry in re.findall(r'<dt id="ientry-[^>]*>(.*?)</dt>', index, re.S):
        label = text_of(entry.split(", <a")[0])
        term = re.sub(r" (configuration|storage|recovery) parameter$| \(.*\)$", "", label)
        for page in re.findall(r'class="indexterm" href="([^"#]+)', entry):
            yield Entry(term, page)


MANUALS = {
    "python": Manual(
        package="python3.11-doc",
        index_page="genindex-all.html",
        read_index=sphinx_entries,
        left_out=("genindex*", "py-modindex.html"),
        content="[role=main]",
    ),
    "postgresql": Manual(
        package="postgresql-doc-15",
        index_page="bookindex.html",
        read_index=docbook_entries,
        left_out=("bookindex.html",),
        content="html",
    ),
}


def with_typo(term: str, chance: random.Random) -> str | None:
    """One letter dropped, swapped, doubled or replaced inside the longest word."""
    words = list(re.finditer(r"[A-Za-z]{5,}", term))
    if not words:
        return None
    word = max(words, key=lambda found: len(found[0]))
    at = chance.randrange(word.start() + 1, word.end() - 1)
    a = term[at]
    b = term[at + 1]
    slips = [b, b + a, a + a + b, chance.choice("aeinrst") + b]
    slips = [slip for slip in slips if slip.lower() != (a + b).lower()]
    return term[:at] + chance.choice(slips) + term[at + 2 :]


def half_typed(term: str) -> str | None:
    """The last word without its last third."""
    word = re.search(r"[A-Za-z]{5,}$", term)
    if not word:
        return None
    return term[: word.start() + (len(word[0]) * 2 + 2) // 3]


def kind_of(term: str) -> str:
    is_identifier = re.search("[^A-Za-z ]|[A-Za-z][A-Z][a-z]|[a-z][A-Z]", term)
    return "identifier" if is_identifier else "plain"


def sample(entries: Iterable[Entry], site: Path, seed: int) -> list[Query]:
    pages = defaultdict(set)
    for entry in entries:
        is_short = re.search("[A-Za-z]", entry.term) and len(entry.term.split()) <= 4
        if is_short and (site / entry.page).is_file():
            pages[entry.term].add(entry.page)

    chance = random.Random(seed)
    queries = []
    for kind in ("identifier", "plain"):
        terms = sorted(term for term in pages if kind_of(term) == kind)
        for term in chance.sample(terms, TERMS_OF_A_KIND):
            forms = {"exact": term, "typo": with_typo(term, chance), "prefix": half_typed(term)}
            for form, text in forms.items():
                if text:
                    queries.append(Query(f"{kind} {form}", text, sorted(pages[term])))
    return queries


def measure(engine: str, index: Path, queries: list[Query]) -> dict[str, str]:
    """An engine's column of the table. `index` is its folder in the site."""
    exact = [query.text for query in queries if query.row.endswith("exact")]
    job = {
        "queries": [{"text": query.text, "right": query.right_pages} for query in queries],
        "cold": exact[:: len(exact) // COLD_QUERIES],
    }
    node = ["node", str(Path(__file__).with_suffix(".mjs")), engine, str(index.parent)]
    answer = json.loads(subprocess.check_output(node, input=json.dumps(job), text=True))

    reciprocal_ranks = defaultdict(list)
    for query, rank in zip(queries, answer["ranks"], strict=True):
        reciprocal_ranks[query.row].append(1 / rank if rank else 0)
    column = {
        f"MRR@10, {row} ({len(scores)})": f"{statistics.mean(scores):.3f}"
        for row, scores in sorted(reciprocal_ranks.items())
    }
    column["First search, gzipped bytes"] = f"{statistics.median(answer['bytes']):,.0f}"
    column["Same search again, ms of processor"] = f"{statistics.median(answer['milliseconds']):.1f}"
    column["Files"] = f"{sum(file.is_file() for file in index.rglob('*')):,}"
    return column


def find_index_page(manual: Manual) -> Path:
    listed = subprocess.run(["dpkg", "-L", manual.package], capture_output=True, text=True).stdout
    for file in map(Path, listed.splitlines()):
        if file.name == manual.index_page and file.is_file():
            return file
    sys.exit(f"run `apt-get install {manual.package}`")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manual", choices=MANUALS)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--postil", type=Path, default=Path("target/release/postil"))
    parser.add_argument("--pagefind", type=Path, help="default: installed with npm")
    args = parser.parse_args()
    manual = MANUALS[args.manual]
    index_page = find_index_page(manual)
    pagefind = (args.pagefind or install_pagefind()).resolve()

    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch, "site")
        left_out = shutil.ignore_patterns("_static", "_sources", "*.gz", *manual.left_out)
        shutil.copytree(index_page.parent, site, ignore=left_out)
        queries = sample(manual.read_index(index_page.read_text("utf-8")), site, args.seed)

        subprocess.run([args.postil.resolve(), "inject", site], cwd=scratch, check=True)
        own = measure("postil", site / "search", queries)
        subprocess.run([pagefind, "--silent", "--site", site, "--root-selector", manual.content], check=True)
        peer = measure("pagefind", site / "pagefind", queries)

    print(f"{args.manual:40}{'postil':>12}{'Pagefind':>12}")
    for row in own:
        print(f"{row:40}{own[row]:>12}{peer[row]:>12}")


if __name__ == "__main__":
    main()

"""Measures postil beside Hugo and Pagefind, and prints a Markdown table. Needs Linux, npm and Chromium."""

import argparse
import tempfile
from pathlib import Path

import builds
from bench import Bench, build_postil, install_hugo, install_pagefind
from chart import chart
from downloads import downloads
from imports import wordpress

PARTS = {
    part.__name__: part
    for part in (
        builds.blog,
        builds.manual,
        builds.hugo,
        builds.yaml,
        builds.pagefind,
        builds.shapes,
        builds.changes,
        builds.preview,
        downloads,
        builds.scale,
        wordpress,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS), help="the parts to run")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--work", type=Path, help="keep the generated sites here for the next run")
    parser.add_argument("--chart", type=Path, help="write an SVG of the parts blog, manual, hugo and pagefind")
    parser.add_argument("--postil", type=Path, help="measure this binary, and do not build one")
    parser.add_argument("--hugo", type=Path, help="use this native binary, and do not install one")
    parser.add_argument("--pagefind", type=Path, help="likewise")
    arguments = parser.parse_args()

    postil = arguments.postil or build_postil()
    hugo = arguments.hugo or install_hugo()
    pagefind = arguments.pagefind or install_pagefind()
    with tempfile.TemporaryDirectory(prefix="postil-bench-") as temporary:
        bench = Bench((arguments.work or Path(temporary)).resolve(), arguments.rounds, postil, hugo, pagefind)
        print("| Work | Result |\n|---|---|")
        for name in arguments.only:
            for work, result in PARTS[name](bench):
                print(f"| {work} | {result} |", flush=True)
        if arguments.chart:
            arguments.chart.write_text(chart(bench.costs))


if __name__ == "__main__":
    main()

"""Measures postil beside Hugo and Pagefind, and prints a Markdown table. Needs Linux, npm and Chromium."""

import argparse
import tempfile
from pathlib import Path

import builds
from bench import Bench
from chart import chart
from downloads import downloads
from imports import wordpress

PARTS = {
    part.__name__: part
    for part in (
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
    parser.add_argument("--chart", type=Path, help="write an SVG of the parts hugo and pagefind")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="postil-bench-") as temporary:
        bench = Bench((arguments.work or Path(temporary)).resolve(), arguments.rounds)
        print("| Work | Result |\n|---|---|")
        for name in arguments.only:
            for work, result in PARTS[name](bench):
                print(f"| {work} | {result} |", flush=True)
        if arguments.chart:
            arguments.chart.write_text(chart(bench.costs))


if __name__ == "__main__":
    main()

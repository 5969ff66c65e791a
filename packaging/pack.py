"""Packs postil's binaries as the files of a release, or for a registry.

BINARIES is a folder that holds TARGET/postil or TARGET/postil.exe for each Rust target.
"""

import argparse
import hashlib
import sys
from pathlib import Path

from npm import write_registry_packages, write_whole_package
from release import TARGETS, VERSION, Binary, Member, from_checkout, write_tar
from wheels import write_wheel


def main() -> None:
    arguments = parse_arguments()
    binaries = read_binaries(arguments.binaries)
    out: Path = arguments.out
    out.mkdir(parents=True, exist_ok=True)
    if any(out.iterdir()):
        sys.exit(f"error: {out} is not empty, and what it holds would be published too")

    if arguments.kind == "release":
        write_release(out, binaries)
    elif arguments.kind == "pypi":
        for binary in binaries:
            write_wheel(out, binary, arguments.name)
    else:
        write_registry_packages(out, binaries, arguments.name, arguments.repository)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    kinds = parser.add_subparsers(dest="kind", required=True)

    release = kinds.add_parser("release", help="archives, wheels, an npm package and checksums")
    pypi = kinds.add_parser("pypi", help="wheels for PyPI")
    pypi.add_argument("--name", required=True, help="a project there that you hold")
    npm = kinds.add_parser("npm", help="packages for the npm registry")
    npm.add_argument("--name", required=True, help="a name there that you hold")
    npm.add_argument("--repository", required=True, help="the address of postil's repository")

    for kind in (release, pypi, npm):
        kind.add_argument("binaries", type=Path, metavar="BINARIES")
        kind.add_argument("out", type=Path, metavar="OUT")
    return parser.parse_args()


def read_binaries(folder: Path) -> list[Binary]:
    known = {target.triple: target for target in TARGETS}
    choices = ", ".join(known)

    binaries = []
    for entry in sorted(folder.glob("*")):
        target = known.get(entry.name)
        if target is None:
            sys.exit(f"error: {entry} is not named after one of the targets: {choices}")
        program = entry / target.program
        if not program.is_file():
            sys.exit(f"error: {program} is missing")
        binaries.append(Binary(target, program.read_bytes()))

    if not binaries:
        sys.exit(f"error: {folder} has no folder for any of the targets: {choices}")
    return binaries


def write_release(out: Path, binaries: list[Binary]) -> None:
    for binary in binaries:
        program = Member(binary.target.program, binary.content, 0o755)
        archive = out / f"postil-v{VERSION}-{binary.target.triple}.tar.gz"
        write_tar(archive, [program, from_checkout("LICENSE", "LICENSE")])
        write_wheel(out, binary, "postil")
    write_whole_package(out, binaries)

    checksums = ""
    for file in sorted(out.iterdir()):
        checksums += f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n"
    (out / "SHA256SUMS").write_bytes(checksums.encode())


if __name__ == "__main__":
    main()

"""The packages for npm and npx. Their command is a launcher that finds the system's binary."""

import json
from pathlib import Path

from release import CRATE, VERSION, Binary, Member, from_checkout, write_tar

LAUNCHER = from_checkout("packaging/launchers/postil.mjs", "postil.mjs", 0o755)
COMMAND: dict[str, object] = {"bin": {"postil": LAUNCHER.name}, "engines": {"node": ">=18"}}


def write_whole_package(out: Path, binaries: list[Binary]) -> None:
    """Writes one package with every binary in it, so that it asks no registry for any name."""
    members = [LAUNCHER]
    for binary in binaries:
        members.append(Member(f"{system(binary)}/{binary.target.program}", binary.content, 0o755))
    write_package(out, "postil", {"private": True, **COMMAND}, members)


def write_registry_packages(out: Path, binaries: list[Binary], name: str, repository: str) -> None:
    """Writes a package for each system, and one that has npm fetch the right one of those."""
    # npm checks this address against the workflow that publishes.
    source: dict[str, object] = {"repository": {"type": "git", "url": f"git+{repository}.git"}}
    systems = out / "systems"
    systems.mkdir(exist_ok=True)

    dependencies = {}
    for binary in binaries:
        dependency = f"{name}-{system(binary)}"
        dependencies[dependency] = VERSION
        fields = {"os": [binary.target.node_os], "cpu": [binary.target.node_cpu], **source}
        program = Member(binary.target.program, binary.content, 0o755)
        write_package(systems, dependency, fields, [program])

    fields = {"optionalDependencies": dependencies, **COMMAND, **source}
    write_package(out, name, fields, [LAUNCHER, from_checkout("README.md", "README.md")])


def system(binary: Binary) -> str:
    return f"{binary.target.node_os}-{binary.target.node_cpu}"


def write_package(out: Path, name: str, fields: dict[str, object], members: list[Member]) -> None:
    manifest = {
        "name": name,
        "version": VERSION,
        "description": CRATE["description"],
        "license": CRATE["license"],
        **fields,
    }
    own = [
        Member("package.json", json.dumps(manifest, indent=2).encode()),
        from_checkout("LICENSE", "LICENSE"),
    ]
    stem = name.removeprefix("@").replace("/", "-")
    write_tar(out / f"{stem}-{VERSION}.tgz", own + members, folder="package/")

"""The wheels, for pip and uvx. An installer puts the binary itself on the PATH."""

import base64
import hashlib
import re
import stat
import zipfile
from pathlib import Path

from release import CHECKOUT, CRATE, VERSION, Binary, Member, from_checkout


def write_wheel(out: Path, binary: Binary, project: str) -> None:
    """Writes the wheel of one system, as a file of the project of that name."""
    platforms = binary.target.wheel_platforms
    # A wheel's file name has no hyphen within a part: 1.0.0-rc.1 is 1.0.0rc1 to Python.
    version = re.sub(r"-([a-z]+)\.?", r"\1", VERSION)
    stem = re.sub(r"[-_.]+", "_", project).lower() + f"-{version}"
    info = f"{stem}.dist-info"

    members = [
        from_checkout("packaging/launchers/postil.py", "postil/__main__.py"),
        Member(f"{stem}.data/scripts/{binary.target.program}", binary.content, 0o755),
        from_checkout("LICENSE", f"{info}/licenses/LICENSE"),
        Member(f"{info}/METADATA", metadata(project, version)),
        Member(f"{info}/WHEEL", wheel_file(platforms)),
    ]
    members.append(record(f"{info}/RECORD", members))

    with zipfile.ZipFile(out / f"{stem}-py3-none-{'.'.join(platforms)}.whl", "w") as wheel:
        for member in members:
            header = zipfile.ZipInfo(member.name)
            header.external_attr = (stat.S_IFREG | member.mode) << 16
            wheel.writestr(header, member.content, zipfile.ZIP_DEFLATED)


def metadata(project: str, version: str) -> bytes:
    lines = [
        "Metadata-Version: 2.4",
        f"Name: {project}",
        f"Version: {version}",
        f"Summary: {CRATE['description']}",
        f"License-Expression: {CRATE['license']}",
        "License-File: LICENSE",
        "Requires-Python: >=3.9",
        "Description-Content-Type: text/markdown",
        "",
        (CHECKOUT / "README.md").read_text(encoding="utf-8"),
    ]
    return "\n".join(lines).encode()


def wheel_file(platforms: tuple[str, ...]) -> bytes:
    text = "Wheel-Version: 1.0\nGenerator: postil\nRoot-Is-Purelib: false\n"
    for platform in platforms:
        text += f"Tag: py3-none-{platform}\n"
    return text.encode()


def record(name: str, members: list[Member]) -> Member:
    """Lists each file with its hash and size, and last the list itself."""
    text = ""
    for member in members:
        digest = base64.urlsafe_b64encode(hashlib.sha256(member.content).digest())
        text += f"{member.name},sha256={digest.decode().rstrip('=')},{len(member.content)}\n"
    text += f"{name},,\n"
    return Member(name, text.encode())

"""What the packages have in common: the systems, the crate's facts and the way to write a tar."""

import gzip
import io
import tarfile
import tomllib
from dataclasses import dataclass
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
CRATE = tomllib.loads((CHECKOUT / "Cargo.toml").read_text(encoding="utf-8"))["package"]
VERSION: str = CRATE["version"]


@dataclass(frozen=True)
class Target:
    """A system that a release has a binary for, as Rust, Node.js and pip name it."""

    triple: str
    node_os: str
    node_cpu: str
    wheel_platforms: tuple[str, ...]

    @property
    def program(self) -> str:
        return "postil.exe" if self.node_os == "win32" else "postil"


# The Linux binaries are static, so they run with any C library.
TARGETS = [
    Target(
        triple="x86_64-unknown-linux-musl",
        node_os="linux",
        node_cpu="x64",
        wheel_platforms=("manylinux_2_17_x86_64", "musllinux_1_1_x86_64"),
    ),
    Target(
        triple="aarch64-unknown-linux-musl",
        node_os="linux",
        node_cpu="arm64",
        wheel_platforms=("manylinux_2_17_aarch64", "musllinux_1_1_aarch64"),
    ),
    Target(
        triple="x86_64-apple-darwin",
        node_os="darwin",
        node_cpu="x64",
        wheel_platforms=("macosx_11_0_x86_64",),
    ),
    Target(
        triple="aarch64-apple-darwin",
        node_os="darwin",
        node_cpu="arm64",
        wheel_platforms=("macosx_11_0_arm64",),
    ),
    Target(
        triple="x86_64-pc-windows-msvc",
        node_os="win32",
        node_cpu="x64",
        wheel_platforms=("win_amd64",),
    ),
]


@dataclass(frozen=True)
class Binary:
    target: Target
    content: bytes


@dataclass(frozen=True)
class Member:
    """A file within a package."""

    name: str
    content: bytes
    mode: int = 0o644


def from_checkout(path: str, name: str, mode: int = 0o644) -> Member:
    return Member(name, (CHECKOUT / path).read_bytes(), mode)


def write_tar(path: Path, members: list[Member], folder: str = "") -> None:
    """Writes a gzipped tar. It holds no date, so the same files give the same checksum."""
    with (
        gzip.GzipFile(path, "wb", compresslevel=6, mtime=0) as zipped,
        tarfile.open(fileobj=zipped, mode="w") as tar,
    ):
        for member in members:
            header = tarfile.TarInfo(folder + member.name)
            header.size = len(member.content)
            header.mode = member.mode
            tar.addfile(header, io.BytesIO(member.content))

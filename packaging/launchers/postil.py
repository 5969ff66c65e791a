"""`python -m postil`, for where pip's folder of programs is not on the PATH."""

import os
import subprocess
import sys
from importlib.metadata import distributions
from pathlib import Path


def find_binary() -> str:
    """Finds the binary among the files that were installed together with this one."""
    packages = Path(__file__).parent.parent
    for distribution in distributions(path=[str(packages)]):
        for file in distribution.files or []:
            if file.name in ("postil", "postil.exe"):
                return str(file.locate())
    sys.exit("error: postil's binary is missing; install the wheel again")


if __name__ == "__main__":
    command = [find_binary(), *sys.argv[1:]]
    # On Windows, exec would give the prompt back before postil has ended.
    if sys.platform == "win32":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)

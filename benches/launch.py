"""Runs a command, and prints its seconds, those of processor time, and its peak memory in KiB."""

import os
import subprocess
import sys
import tempfile
import time

with tempfile.TemporaryFile() as messages:
    start = time.perf_counter()
    child = subprocess.Popen(sys.argv[1:], stdout=messages, stderr=messages)
    _, status, usage = os.wait4(child.pid, 0)
    print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
    if status:
        messages.seek(0)
        sys.exit(messages.read().decode(errors="replace"))

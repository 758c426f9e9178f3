"""usage: own_build.py ACARUN SOURCE_FOLDER

Sets the project up and builds one library, first under strace and then under acarun. The results
must be the same, and the log must hold each exec that strace saw and each file that was left.
"""

import os
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

LIBRARY = "src/base/libbase.a"
SCRIPT = f"""meson setup "$1" "$0" -Dtests=false --buildtype=plain &&
  ninja -C "$1" {LIBRARY}"""


def build(wrapper, source, folder):
    shutil.rmtree(folder, ignore_errors=True)
    command = [*wrapper, "/bin/sh", "-c", SCRIPT, source, folder]
    subprocess.run(command, env={"PATH": "/usr/bin:/bin", "CXX": "g++"}, check=True)
    return (folder / LIBRARY).read_bytes()


def count(programs):
    """meson builds its probes in folders with random names."""
    return Counter(re.sub(r"/meson-private/tmp\w+/", "/meson-private/", path) for path in programs)


def programs_in(traces):
    lines = "".join(trace.read_text() for trace in traces)
    return count(map(os.path.realpath, re.findall(r'^execve\("([^"]+)".* = 0$', lines, re.M)))


def main(acarun, source):
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        folder, log = scratch / "build", scratch / "audit.db"
        strace = ["strace", "-ff", "--seccomp-bpf", "-e", "trace=execve", "-o", scratch / "trace"]
        plain = build(strace, source, folder)
        wrapped = build([acarun, "-p", "audit", "-o", log, "--"], source, folder)
        assert plain == wrapped, "the libraries differ"

        query = "SELECT op, path, path2 FROM events WHERE NOT coalesce(errno, 0)"
        records = sqlite3.connect(log).execute(query).fetchall()
        expected = programs_in(scratch.glob("trace.*"))
        assert any(program.endswith("/cc1plus") for program in expected), expected
        unrecorded = expected - count(path for op, path, _ in records if op.startswith("exec"))
        assert not unrecorded, f"execs that are not in the log: {unrecorded}"

        written = {path for op, *paths in records if op != "read" for path in paths}
        unrecorded = {str(file) for file in folder.rglob("*")} - written
        assert not unrecorded, f"files that are not in the log: {unrecorded}"


if __name__ == "__main__":
    main(*sys.argv[1:])

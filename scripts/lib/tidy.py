"""usage: tidy.py BUILD_FOLDER JOBS FILE...

Runs clang-tidy on sources and headers. Most of its time goes on library headers, so the files of
one meson target are checked as one unit. A file that the build does not compile (a header, the
other CPU's code) borrows the flags of its nearest neighbour: none is left out.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
KEPT_FLAGS = ("-I", "-D", "-U", "-isystem", "-std=", "-W", "-pthread")


def read_build(build):
    """Maps each compiled source to its target and the flags that decide how it parses."""
    sources = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        flags = tuple(word for word in words if word.startswith(KEPT_FLAGS))
        sources[(build / entry["file"]).resolve()] = (os.path.dirname(entry["output"]), flags)
    return sources


def nearest_source(file, sources):
    place = str(file).replace(f"{ROOT}/include/aca/", f"{ROOT}/src/")
    place = place.replace(f"{ROOT}/tests/fuzz/", f"{ROOT}/tests/unit/policy/")
    return max(sources, key=lambda source: len(os.path.commonpath([source, place])))


def group_into_units(files, sources):
    units = defaultdict(list)
    for file in files:
        target, flags = sources.get(file) or sources[nearest_source(file, sources)]
        cpu = re.search(r"/arch/(\w+)/", str(file))
        if cpu and cpu[1] != os.uname().machine:
            flags += (f"--target={cpu[1]}-linux-gnu", "-idirafter/usr/include")
        elif file.suffix == ".cpp" and file not in sources:
            target = file
        units[target, flags].append(file)
    return units


def check_unit(build, flags, files):
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        # Sources first: one may define a macro that configures a header.
        for file in sorted(files, key=lambda file: file.suffix):
            unit.write(f'#include "{file}"  // NOLINT(bugprone-suspicious-include)\n')
        unit.flush()
        command = ["clang-tidy-19", "--quiet", f"--config-file={ROOT}/.clang-tidy", unit.name]
        command += ["--", *flags, "-Wno-error", "-Wno-unknown-warning-option"]
        # To g++, which builds the releases, -Wconversion does not include this.
        command += ["-Wno-sign-conversion"]
        result = subprocess.run(command, cwd=build, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout or result.stderr, end="", flush=True)
    return result.returncode == 0


def main(build, jobs, *files):
    build = Path(build).resolve()
    units = group_into_units([Path(file).resolve() for file in files], read_build(build))
    largest_first = sorted(units.items(), key=lambda unit: -len(unit[1]))
    with ThreadPoolExecutor(int(jobs)) as pool:
        checks = [pool.submit(check_unit, build, flags, unit) for (_, flags), unit in largest_first]
    return 0 if all(check.result() for check in checks) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

"""usage: tidy.py BUILD_FOLDER JOBS FILE...

Runs clang-tidy on sources and headers. Most of its time goes on library headers, so the files of
one meson target are checked as one unit, and several test suites together. A file that the build
does not compile (a header, the other CPU's code) borrows the flags of its nearest neighbour: none
is left out.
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
SUITES_TO_A_UNIT = 8
SHARED_INCLUDE = re.compile(r'^#include (?:<.*>|"(?:aca|support)/.*")', re.M)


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

    def closeness(source):
        return len(os.path.commonpath([source, place])), len(sources[source][1])

    return max(sources, key=closeness)


def group_into_units(files, sources):
    units = defaultdict(list)
    for file in files:
        if file.suffix == ".c":  # The benchmark's programs, which meson does not build.
            units[file, ("-xc", "-std=gnu17")].append(file)
            continue
        target, flags = sources.get(file) or sources[nearest_source(file, sources)]
        cpu = re.search(r"/arch/(\w+)/", str(file))
        if cpu and cpu[1] != os.uname().machine:
            flags += (f"--target={cpu[1]}-linux-gnu", "-idirafter/usr/include")
        elif file.suffix == ".cpp" and file not in sources:
            target = file
        units[target, flags].append(file)
    return units


def source_of(files):
    # Sources first: one may define a macro that configures a header.
    ordered = sorted(files, key=lambda file: file.suffix)
    return "".join(f'#include "{file}"  // NOLINT(bugprone-suspicious-include)\n' for file in ordered)


def joint_source_of(suites):
    """Moves each suite from aca::test to a namespace inside it, where its names clash with none."""
    texts = [file.read_text() for files in suites for file in files]
    shared = {line for text in texts for line in SHARED_INCLUDE.findall(text)}
    source = "".join(f"{line}\n" for line in sorted(shared))
    for number, files in enumerate(suites):
        source += f"namespace aca::test::suite_{number} {{ using namespace aca::test; }}\n"
        source += f"#define test test::suite_{number}  // NOLINT\n{source_of(files)}#undef test\n"
    return source


def complaints_about(source, build, flags):
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.write(source)
        unit.flush()
        command = ["clang-tidy-22", "--quiet", f"--config-file={ROOT}/.clang-tidy", unit.name]
        command += ["--", *flags, "-Wno-error", "-Wno-unknown-warning-option"]
        # To g++, which builds the releases, -Wconversion does not include this.
        command += ["-Wno-sign-conversion"]
        result = subprocess.run(command, cwd=build, capture_output=True, text=True, check=False)
    return "" if result.returncode == 0 else result.stdout or result.stderr or "clang-tidy died\n"


def check_batch(build, batch):
    """A batch is a list of units, each a pair of flags and files."""
    text = None
    if len(batch) > 1:
        flags = dict.fromkeys(flag for flags, _ in batch for flag in flags)
        text = complaints_about(joint_source_of([files for _, files in batch]), build, flags)
        # Errors and shadowed names may come from the joining itself.
        if "[clang-diagnostic-" in text:
            print(f"checking {len(batch)} suites one by one, after: {text.splitlines()[0]}")
            text = None
    if text is None:
        text = "".join(complaints_about(source_of(files), build, flags) for flags, files in batch)
    print(text, end="", flush=True)
    return not text


def group_into_batches(units):
    batches, suites = [], []
    for (target, flags), files in sorted(units.items(), key=str):
        if str(target).startswith("tests/run/") and not any("--target" in flag for flag in flags):
            suites.append((flags, files))
        else:
            batches.append([(flags, files)])
    count = -(-len(suites) // SUITES_TO_A_UNIT)
    return batches + [suites[start::count] for start in range(count)]


def main(build, jobs, *files):
    build = Path(build).resolve()
    units = group_into_units([Path(file).resolve() for file in files], read_build(build))
    batches = group_into_batches(units)
    batches.sort(key=lambda batch: -sum(len(files) for _, files in batch))
    with ThreadPoolExecutor(int(jobs)) as pool:
        checks = [pool.submit(check_batch, build, batch) for batch in batches]
    return 0 if all(check.result() for check in checks) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

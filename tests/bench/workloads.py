"""The jobs that are timed. Each prints something that shows that it has done its work."""

import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

HEADER_COUNT = 3800
SOURCE_COUNT = 16
SPAWN_COUNT = 200

SOURCE = """#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
int part{0}(const char* text) {{ return printf("%zu\\n", strlen(text) + {0}); }}
"""


@dataclass(frozen=True)
class Workload:
    name: str
    script: str
    # A log of everything has at least this many records.
    records: int


WORKLOADS = [
    Workload("scan", "grep -rl include headers | wc -l", HEADER_COUNT),
    Workload("build", "cd project && make -sB -j2 && cat *.o | cksum", SOURCE_COUNT * 30),
    Workload(
        "spawn",
        f"i=0; while [ $i -lt {SPAWN_COUNT} ] && /bin/true; do i=$((i + 1)); done; echo $i",
        SPAWN_COUNT,
    ),
    Workload(
        "untar",
        "mkdir out && tar -xf headers.tar -C out && ls out/headers && rm -r out",
        HEADER_COUNT * 2,
    ),
]


def prepare(folder: Path) -> None:
    system = Path("/usr/include")
    headers = sorted(path for path in system.rglob("*") if path.is_file())
    for index in range(HEADER_COUNT):
        header = headers[index % len(headers)]
        copy = folder / "headers" / str(index // len(headers)) / header.relative_to(system)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(header, copy)
    subprocess.run(["tar", "-cf", "headers.tar", "headers"], cwd=folder, check=True)

    project = folder / "project"
    project.mkdir()
    for index in range(SOURCE_COUNT):
        (project / f"part{index}.c").write_text(SOURCE.format(index))
    objects = " ".join(f"part{index}.o" for index in range(SOURCE_COUNT))
    (project / "Makefile").write_text(f"CC = gcc\nCFLAGS = -O2\nall: {objects}\n")

    (folder / "data").write_text("data\n")
    for name in ("probe", "floor"):
        source = Path(__file__).with_name(f"{name}.c")
        subprocess.run(["gcc", "-O2", "-o", name, source], cwd=folder, check=True)

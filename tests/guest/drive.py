"""usage: drive.py programs BUILD_FOLDER [SUITE...] [-- CATCH2_ARGUMENT...]
       drive.py run BUILD_FOLDER MACHINES QEMU_COMMAND [SUITE...] [-- CATCH2_ARGUMENT...]

`programs` lists what has to be built for the suites.
`run` hands them to emulated machines, shows each result as it comes, and logs it as meson would.
A machine boots once and then takes one test after another from its console: see tests/guest/init.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

READY = re.compile(r"guest: ready: (.*)")
ENDED = re.compile(r"guest: ended with (\d+)")
RESULTS = {"0": "OK", "77": "SKIP", "124": "TIMEOUT"}
TIME_LIMIT = 1200


@dataclass
class Job:
    name: str
    user: str
    program: str
    command: list[str]


def usual_tests() -> dict[str, list[str]]:
    """Catch2's arguments for each test that tests/guest/suites lists."""
    lines = Path(__file__).with_name("suites").read_text().splitlines()
    rows = (line.split() for line in lines if not line.startswith("#"))
    return {name: ["-#", *(f"~[#{file}]" for file in left_out)] for name, *left_out in rows}


def choose_jobs(build: Path, words: list[str]) -> list[Job]:
    split = words.index("--") if "--" in words else len(words)
    wanted, arguments = set(words[:split]), words[split + 1 :]
    usual = {} if wanted else usual_tests()
    unknown, jobs = wanted | set(usual), []
    for test in json.loads((build / "meson-info/intro-tests.json").read_text()):
        kind = test["suite"][0].partition(":")[2]
        names = {test["name"], test["name"].removesuffix("-as-user")}
        if kind not in ("unit", "run") or not (wanted & names or test["name"] in usual):
            continue
        unknown -= names
        # The guest sets a slowdown of its own.
        settings = [f"{name}={value}" for name, value in test["env"].items() if "SLOW" not in name]
        # The guest's files are open to all, so a suite need not copy itself to change user.
        command = [word for word in test["cmd"] if word != "--as-user"]
        user = "root" if command == test["cmd"] else "nobody"
        command = ["env", *settings, *command, *usual.get(test["name"], arguments), "~[host]"]
        jobs.append(Job(f"{kind}/{test['name']}", user, test["cmd"][0], command))
    if unknown:
        sys.exit(f"no such suite: {' '.join(sorted(unknown))}")
    return sorted(jobs, key=lambda job: job.name)


class Machine:
    def __init__(self, command: list[str]) -> None:
        self.qemu = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        description, output = self.read_until(READY)
        if description is None:
            sys.exit(f"{output}the guest did not start")
        print(f"guest: {description}", flush=True)

    def read_until(self, pattern: re.Pattern[str]) -> tuple[str | None, str]:
        """What the pattern's group matched, or None if the machine died; and the lines before."""
        watchdog = threading.Timer(TIME_LIMIT + 60, self.qemu.kill)
        watchdog.daemon = True
        watchdog.start()
        found, output = None, ""
        while found is None and (raw := self.qemu.stdout.readline()):
            line = raw.decode(errors="replace").rstrip("\r\n")
            if match := pattern.fullmatch(line):
                found = match[1]
            else:
                output += line + "\n"
        watchdog.cancel()
        return found, output

    def processor_seconds(self) -> float:
        fields = Path(f"/proc/{self.qemu.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def run(self, job: Job) -> dict[str, str]:
        started = self.processor_seconds()
        self.qemu.stdin.write(f"{job.user} {TIME_LIMIT} {shlex.join(job.command)}\n".encode())
        self.qemu.stdin.flush()
        status, output = self.read_until(ENDED)
        result = "DIED" if status is None else RESULTS.get(status, "FAIL")
        details = "" if result in ("OK", "SKIP") else output
        seconds = self.processor_seconds() - started
        print(f"{job.name:36} {result:8} {seconds:6.1f} s of CPU\n{details}", end="", flush=True)
        return {"name": job.name, "result": result, "stdout": output}

    def stop(self) -> None:
        self.qemu.kill()
        self.qemu.wait()


def work_through(jobs: Iterator[Job], command: list[str]) -> list[dict[str, str]]:
    entries, machine = [], None
    try:
        for job in jobs:
            machine = machine or Machine(command)
            entries.append(machine.run(job))
            if entries[-1]["result"] in ("DIED", "TIMEOUT"):
                machine.stop()
                machine = None
    finally:
        if machine:
            machine.stop()
    return entries


def programs(build: str, *words: str) -> None:
    jobs = choose_jobs(Path(build), list(words))
    print("\n".join(sorted({os.path.relpath(job.program, build) for job in jobs})))


def run(build: str, machines: str, qemu_command: str, *words: str) -> None:
    jobs = iter(choose_jobs(Path(build), list(words)))
    command = shlex.split(qemu_command)
    with ThreadPoolExecutor(int(machines)) as pool:
        shares = [pool.submit(work_through, jobs, command) for _ in range(int(machines))]
    lines = [json.dumps(entry) + "\n" for share in shares for entry in share.result()]
    Path(build, "meson-logs/testlog.json").write_text("".join(lines))


if __name__ == "__main__":
    {"programs": programs, "run": run}[sys.argv[1]](*sys.argv[2:])

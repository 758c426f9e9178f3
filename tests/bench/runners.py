"""The ways to run a command, and the timing of them."""

import shutil
import sqlite3
import statistics
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

# What the policy "audit" records.
FILE_CALLS = (
    "?open,?creat,openat,openat2,execve,execveat,?unlink,unlinkat,?rmdir,?mkdir,mkdirat,?rename,"
    "renameat,renameat2,?link,linkat,?symlink,symlinkat,?chmod,fchmod,fchmodat,?chown,fchown,"
    "fchownat,utimensat,truncate,ftruncate,chdir,fchdir"
)
DENY_PATTERN = 'aca("file", "*/.env", "!all"); aca("file", "unmatched", "all");'
READ_BLOCK = '100 acl read path="/\\(\\*\\)/.env"\n    1 deny\n'


@dataclass(frozen=True)
class Runner:
    name: str
    prefix: tuple[str, ...] = ()
    records_all: bool = False

    def is_installed(self) -> bool:
        return not self.prefix or shutil.which(self.prefix[0]) is not None


NATIVE = Runner("native")


def acarun(name: str, *options: str, records_all: bool = False) -> Runner:
    return Runner(f"acarun {name}", ("acarun", *options, "--"), records_all)


class Bench:
    def __init__(self, folder: Path, rounds: int) -> None:
        self.work = folder / "work"
        self.work.mkdir()
        self.folder = folder
        self.log = folder / "audit.db"
        self.rounds = rounds

    def save(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text)
        return str(self.folder / name)

    def shipped(self, policy: str, *options: str) -> Runner:
        name = " ".join(("-p", policy, *options))
        records_all = policy == "audit"
        return acarun(name, "-p", policy, "-o", str(self.log), *options, records_all=records_all)

    def rivals(self) -> list[Runner]:
        work, trace = str(self.work), str(self.folder / "trace.txt")
        mounts = ("--ro-bind", "/", "/", "--dev", "/dev", "--tmpfs", "/tmp", "--bind", work, work)
        strace = ("strace", "-f", "--seccomp-bpf", "-e", f"trace={FILE_CALLS}", "-o", trace)
        return [
            Runner("bubblewrap", ("bwrap", *mounts)),
            Runner("strace", strace),
            Runner("proot", ("proot",)),
        ]

    def floors(self) -> list[Runner]:
        floor = str(self.work / "floor")
        return [Runner(f"floor: {kind}", (floor, kind)) for kind in ("tracer", "exec", "listener")]

    def count_records(self) -> int:
        with closing(sqlite3.connect(self.log)) as log:
            return int(log.execute("select count(*) from events").fetchone()[0])

    def run(self, runner: Runner, command: list[str], records: int = 0) -> tuple[float, str]:
        """Gives the seconds that one run has taken, and its output."""
        self.log.unlink(missing_ok=True)
        started = time.perf_counter()
        result = subprocess.run(
            [*runner.prefix, *command],
            cwd=self.work,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=False,
        )
        seconds = time.perf_counter() - started
        if result.returncode != 0:
            sys.exit(f"{runner.name} failed on {command}:\n{result.stderr}")
        if runner.records_all and self.count_records() < records:
            sys.exit(f"{runner.name} wrote {self.count_records()} of {records} records")
        return seconds, result.stdout

    def medians(
        self, runners: list[Runner], command: list[str], records: int = 0, repeat: int = 1
    ) -> dict[Runner, float]:
        """Takes the runners in turn, so that a drift in the machine's speed hits all alike."""
        _, expected = self.run(NATIVE, command)
        times: dict[Runner, list[float]] = {runner: [] for runner in runners}
        for _ in range(self.rounds * repeat):
            for runner in runners:
                seconds, output = self.run(runner, command, records)
                if output != expected:
                    sys.exit(f"{runner.name} printed {output!r} and not {expected!r}")
                times[runner].append(seconds)
        return {runner: statistics.median(seconds) for runner, seconds in times.items()}

    def peak_memory(self, runner: Runner, script: str, records: int = 0) -> str:
        """Of the tracer, as the command sees it at its end."""
        report = (
            "tracer=$(sed -n 's/^TracerPid:.//p' /proc/$$/status); "
            "[ $tracer = 0 ] || grep VmHWM /proc/$tracer/status"
        )
        _, output = self.run(runner, ["sh", "-c", f"({script}) >/dev/null && {report}"], records)
        return f"{int(output.split()[1]) / 1024:.0f} MB" if output else "-"

"""Runs the benchmark's parts and prints a Markdown table for each. See scripts/bench."""

import argparse
import os
import platform
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import workloads
from runners import DENY_PATTERN, NATIVE, READ_BLOCK, Bench, Runner, acarun

TEN_YEARS = 3650 * 86400


def print_table(heads: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    heads = list(heads)
    print()
    for cells in (heads, ["---"] * len(heads), *rows):
        print("|", " | ".join(cells), "|", flush=True)


def installed(runners: Iterable[Runner]) -> list[Runner]:
    return [runner for runner in runners if runner.is_installed()]


def compare_workloads(bench: Bench, chosen: list[workloads.Workload]) -> None:
    runners = installed(
        [
            NATIVE,
            *(bench.shipped(policy) for policy in ("workspace", "strict", "ci", "audit")),
            bench.shipped("audit", "--no-accel"),
            acarun("with one ACA pattern", "-p", bench.save("pattern.aca", DENY_PATTERN)),
            acarun("with one CaitSith block", "-p", bench.save("block.cs", READ_BLOCK)),
            *bench.rivals(),
            *bench.floors(),
        ]
    )
    results = [bench.medians(runners, ["sh", "-c", job.script], job.records) for job in chosen]
    everything = " && ".join(f"({job.script})" for job in chosen)

    def row(runner: Runner) -> list[str]:
        if runner is NATIVE:
            return [runner.name, *(f"{times[runner] * 1e3:.0f} ms" for times in results), "-"]
        ratios = (f"{times[runner] / times[NATIVE]:.2f}" for times in results)
        return [runner.name, *ratios, bench.peak_memory(runner, everything)]

    print_table(["Time over native", *(job.name for job in chosen), "Peak memory"], map(row, runners))


def start_up(bench: Bench) -> None:
    shipped = (bench.shipped(policy) for policy in ("workspace", "strict", "ci"))
    times = bench.medians(installed([NATIVE, *shipped, *bench.rivals()]), ["/bin/true"], repeat=10)
    print_table(["Start-up", "ms"], ([r.name, f"{time * 1e3:.1f}"] for r, time in times.items()))


def clock(bench: Bench) -> None:
    faketime = Runner("faketime", ("faketime", "--exclude-monotonic", "-f", f"+{TEN_YEARS}"))
    shifts = {NATIVE: 0, acarun("--time", "--time", f"+{TEN_YEARS}"): TEN_YEARS, faketime: TEN_YEARS}

    def read_cost(runner: Runner) -> float:
        cost, now = bench.run(runner, ["./probe", "clock"])[1].split()
        if abs(int(now) - time.time() - shifts[runner]) > 60:
            sys.exit(f"{runner.name} showed the wrong time")
        return float(cost)

    def row(runner: Runner) -> list[str]:
        costs = [read_cost(runner) for _ in range(bench.rounds)]
        return [runner.name, f"{statistics.median(costs):.0f}"]

    print_table(["A read of the wall clock", "ns"], map(row, installed(shifts)))


def crowd(bench: Bench) -> None:
    opens, sizes = 30_000, (1, 10, 100)
    runners = [bench.shipped("ci"), bench.shipped("ci", "--no-accel"), bench.floors()[-1]]
    times = [bench.medians(runners, ["./probe", "open", str(opens), str(size)]) for size in sizes]
    print_table(
        ["Microseconds an open, by busy processes", *map(str, sizes)],
        ([r.name, *(f"{each[r] / opens * 1e6:.1f}" for each in times)] for r in runners),
    )


def rules(bench: Bench) -> None:
    opens = 30_000
    shapes = ("/srv/tree{}/", "/srv/file{}", "*/name{}", "/srv/*/part{}/*.key")

    def policy(count: int) -> Runner:
        specs = (shapes[index % len(shapes)].format(index) for index in range(count - 2))
        text = "".join(f'aca("file", "{spec}", "!all");\n' for spec in specs) + DENY_PATTERN
        return acarun(f"with {count:,} rules", "-p", bench.save(f"rules{count}.aca", text))

    runners = [policy(10), policy(10_000)]
    idle = bench.medians(runners, ["/bin/true"])
    busy = bench.medians(runners, ["./probe", "open", str(opens), "1"])
    print_table(
        ["Policy", "Start-up, ms", "Microseconds an open"],
        (
            [r.name, f"{idle[r] * 1e3:.0f}", f"{(busy[r] - idle[r]) / opens * 1e6:.1f}"]
            for r in runners
        ),
    )


def memory(bench: Bench) -> None:
    records, runner = 1_000_000, bench.shipped("audit")
    peak = bench.peak_memory(runner, f"./probe open {records} 2", records)
    print_table([f"{records:,} records", "Peak memory"], [[runner.name, peak]])


PARTS: dict[str, Callable[[Bench], None]] = {
    "start-up": start_up,
    "clock": clock,
    "crowd": crowd,
    "rules": rules,
    "memory": memory,
}


def main() -> None:
    known = [*(job.name for job in workloads.WORKLOADS), *PARTS]
    parser = argparse.ArgumentParser(prog="scripts/bench")
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("parts", nargs="*")
    arguments = parser.parse_args()
    parts = arguments.parts or known
    if unknown := set(parts) - set(known):
        parser.error(f"no part is called {unknown.pop()}; there are: {' '.join(known)}")

    print(f"Linux {platform.release()}, {os.cpu_count()} cores, medians of {arguments.rounds}")
    # In memory, so that the disk's moods do not count.
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        bench = Bench(Path(folder), arguments.rounds)
        workloads.prepare(bench.work)
        if chosen := [job for job in workloads.WORKLOADS if job.name in parts]:
            compare_workloads(bench, chosen)
        for name, part in PARTS.items():
            if name in parts:
                part(bench)


if __name__ == "__main__":
    main()

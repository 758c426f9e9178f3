"""usage: jobs.py list BUILD_FOLDER [SUITE...] [-- CATCH2_ARGUMENT...]
       jobs.py follow JOBS_FILE TESTLOG_JSON

`list` turns meson's tests into jobs for tests/guest/init, a line each: NAME USER SECONDS COMMAND.
`follow` reads the guest's console, shows each result as it comes, and logs it as meson would.
"""

import json
import re
import shlex
import sys
from pathlib import Path

ENDING = re.compile(r"guest: (\S+) ended with (\d+) after (\d+) s")
RESULTS = {"0": "OK", "77": "SKIP", "124": "TIMEOUT"}
TIME_LIMIT = 1800


def list_jobs(build, *words):
    split = words.index("--") if "--" in words else len(words)
    wanted, arguments = set(words[:split]), words[split + 1 :]
    unknown = set(wanted)
    for test in json.loads(Path(build, "meson-info/intro-tests.json").read_text()):
        kind = test["suite"][0].partition(":")[2]
        names = {test["name"], test["name"].removesuffix("-as-user")}
        if kind not in ("unit", "run") or (wanted and not wanted & names):
            continue
        unknown -= names
        # The guest's files are open to all, so the suite need not copy itself to change user.
        user = "nobody" if "--as-user" in test["cmd"] else "root"
        command = [word for word in test["cmd"] if word != "--as-user"]
        settings = [f"{name}={value}" for name, value in test["env"].items()]
        print(f"{kind}/{test['name']}", user, TIME_LIMIT,
              shlex.join(["env", *settings, *command, *arguments, "~[host]"]))
    if unknown:
        sys.exit(f"no such suite: {' '.join(sorted(unknown))}")


def follow(jobs, log):
    waiting = [line.split()[0] for line in Path(jobs).read_text().splitlines()]
    output = ""
    with open(log, "w", encoding="utf-8") as entries:

        def note(name, result, seconds):
            print(f"{name:36} {result:8} {seconds:>4} s", flush=True)
            if result not in ("OK", "SKIP"):
                print(output, flush=True)
            print(json.dumps({"name": name, "result": result, "stdout": output}), file=entries)

        for raw in sys.stdin.buffer:
            line = raw.decode(errors="replace").rstrip("\r\n")
            if ending := ENDING.fullmatch(line):
                waiting.remove(ending[1])
                note(ending[1], RESULTS.get(ending[2], "FAIL"), ending[3])
                output = ""
            elif line.startswith("guest: "):
                print(line, flush=True)
            else:
                output += line + "\n"
        for name in waiting:  # The guest has died.
            note(name, "NOT RUN", 0)
            output = ""


if __name__ == "__main__":
    {"list": list_jobs, "follow": follow}[sys.argv[1]](*sys.argv[2:])

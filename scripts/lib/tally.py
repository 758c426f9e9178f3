"""usage: tally.py TESTLOG_JSON

Counts the test cases in meson's log, where a whole Catch2 suite is only one test.
"""

import json
import re
import sys
from collections import Counter

ALL_PASSED = re.compile(r"^All tests passed \(.* in (\d+) test cases?\)", re.M)
MIXED = re.compile(r"^test cases:.*", re.M)
SKIP_NOTE = re.compile(r"^skipped: .*", re.M)


def count_cases(test):
    output = test.get("stdout", "")
    cases = Counter(passed=sum(map(int, ALL_PASSED.findall(output))))
    for line in MIXED.findall(output):
        for number, outcome in re.findall(r"(\d+) (passed|failed|skipped)", line):
            cases[outcome] += int(number)

    notes = dict.fromkeys(SKIP_NOTE.findall(output))
    for note in notes:
        print(f"{test['name']}: {note}")
    if test["result"] == "SKIP":
        return Counter(skipped=1)
    if not +cases:  # A script, a fuzzer, or a suite that died.
        return Counter(passed=1) if test["result"] == "OK" else Counter(failed=1)

    # To Catch2, a case that notes a skip and returns has passed.
    cases["skipped"] += len(notes)
    cases["passed"] = max(0, cases["passed"] - len(notes))
    if test["result"] != "OK":
        cases["failed"] = max(1, cases["failed"])
    return cases


def main(log):
    with open(log, encoding="utf-8") as lines:
        total = sum((count_cases(json.loads(line)) for line in lines), Counter())
    print(f"{total['passed']} passed, {total['failed']} failed, {total['skipped']} skipped")
    return 1 if total["failed"] or not total["passed"] else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

"""usage: options_test.py COMMAND_PATH

A command's --help, manual page and completions name the same long options.
"""

import re
import subprocess
import sys
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(sys.argv.pop()).resolve()
OPTION = re.compile(r"(?<![\w-])--[a-z][a-z0-9-]*")
# The first column of a line that describes an option.
HELP_COLUMN = re.compile(r"^ {2,8}(-\S.*?)(?:  |$)", re.M)
COMPLETE = """
  . "$1"; shift
  COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
  "_$1"
  echo "${COMPREPLY[@]}"
"""


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def options_in(texts):
    return {option for text in texts for option in OPTION.findall(text)}


def bash_offers(*words):
    script = ROOT / "completions" / f"{PROGRAM.name}.bash"
    return output_of("bash", "-c", COMPLETE, "bash", script, PROGRAM.name, *words).split()


def helped(*verb):
    return options_in(HELP_COLUMN.findall(output_of(PROGRAM, *verb, "--help")))


def verbs():
    section = output_of(PROGRAM, "--help").partition("\nVerbs:\n")[2].partition("\n\n")[0]
    return re.findall(r"^  ([a-z][\w-]*)", section, re.M)


class SameOptions(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.by_verb = {verb: helped(*verb) for verb in [(), *((verb,) for verb in verbs())]}
        cls.options = set().union(*cls.by_verb.values())
        assert "--help" in cls.options

    def test_manual_page(self):
        page = (ROOT / "man" / f"{PROGRAM.name}.1").read_text()
        page = re.sub(r"\\f[BIRP]", " ", page).replace("\\-", "-")
        self.assertEqual(self.options - options_in([page]), set(), "not in the manual page")
        # The running text also names other commands' options, but the headings of a list do not.
        headings = re.findall(r'^\.T[PQ].*\n((?:\.\w+)?[ "]*-.*)', page, re.M)
        self.assertEqual(options_in(headings) - self.options, set(), "not in --help")

    def test_bash_completion(self):
        for verb, options in self.by_verb.items():
            self.assertEqual(set(bash_offers(*verb, "--")), options, verb)
        self.assertLessEqual(set(verbs()), set(bash_offers("")))

    def test_zsh_completion(self):
        script = ROOT / "completions" / f"{PROGRAM.name}.zsh"
        output_of("zsh", "-n", script)
        self.assertEqual(options_in([script.read_text()]), self.options)


if __name__ == "__main__":
    unittest.main()

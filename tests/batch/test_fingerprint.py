"""Whatever a rule uses is part of its hash, and nothing else is."""

import subprocess
import sys

import pytest

from batch.fingerprint import fingerprint

IMPORTS = """
import dataclasses, enum, functools, types
import numpy as np, pandas as pd
from model import Imitator
"""
RULE = """
class Own(Imitator):
    def adoption_chance(self):
        return chance() if self.contact_count in {4, 8, "many", "few"} else 0
"""
WAYS = {
    "cached": "@functools.cache\ndef chance(): return 0.25",
    "partial": "chance = functools.partial(min, 1, 0.25)",
    "default": "def chance(value=0.25): return value",
    "closure": "chance = (lambda value: lambda: value)(0.25)",
    "dataclass": "@dataclasses.dataclass\nclass Terms: value: float\n"
    "TERMS = Terms(0.25)\ndef chance(): return TERMS.value",
    "class": "class Terms: value = 0.25\ndef chance(): return Terms.value",
    "enum": "class Terms(enum.Enum): LOW = 0.25\ndef chance(): return Terms.LOW.value",
    "namespace": "TERMS = types.SimpleNamespace(value=0.25)\ndef chance(): return TERMS.value",
    "vectorized": "each = np.vectorize(lambda x: 0.25 * x)\ndef chance(): return each(1)",
    "array": "TABLE = np.array([0.25])\ndef chance(): return TABLE[0]",
    "table": "TABLE = pd.DataFrame({'a': [0.25]})\ndef chance(): return TABLE.a[0]",
}


def defined(way):
    space = {"__name__": "__main__"}
    exec(IMPORTS + way + RULE, space)
    return space


@pytest.mark.parametrize("name", WAYS)
def test_an_edit_changes_the_hash_and_running_the_rule_does_not(name):
    used = defined(WAYS[name])
    assert used["chance"]() == 0.25
    assert fingerprint(used["Own"]) == fingerprint(defined(WAYS[name])["Own"])
    edited = defined(WAYS[name].replace("0.25", "0.75"))
    assert fingerprint(used["Own"]) != fingerprint(edited["Own"])


def test_another_process_finds_the_same_hash():
    script = (
        "from tests.batch.test_fingerprint import *\n"
        "print(*(fingerprint(defined(way)['Own']) for way in WAYS.values()))"
    )
    theirs = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert theirs == [fingerprint(defined(way)["Own"]) for way in WAYS.values()]

#!/usr/bin/env python3
"""Writes first inputs for each fuzz target: seed.py CORPORA [FOLDER OF MORE SPECS ...]"""

import hashlib
import random
import re
import sys
from pathlib import Path

from odd_models import odd_model

CRATES = Path(__file__).resolve().parent.parent
MOST_BYTES = 3000


def main(corpora, *more):
    for target, data in seeds([CRATES, CRATES.parent / "specs", CRATES.parent / "tests", *more]):
        if len(data) <= MOST_BYTES:
            (corpora / target).mkdir(parents=True, exist_ok=True)
            (corpora / target / hashlib.sha1(data).hexdigest()).write_bytes(data)


def seeds(folders):
    for folder in folders:
        for path in folder.rglob("*.cfg"):
            yield "cfg", path.read_bytes()
        for path in folder.rglob("*.tla"):
            yield from from_module(path)
    for module, config in [*cases(), *assumptions()]:
        yield "tla", module.encode()
        yield "cfg", config.encode()
        yield "model", f"{module}\nconfig: {config}".encode()
    for seed in range(1000):
        units, config = odd_model(random.Random(seed))
        yield "model", f"{in_module(units)}\nconfig: {config}".encode()
    for choice in range(6):
        yield "checkpoint", bytes([choice, 13, 0, 40, 1])


def from_module(path):
    module, config = path.read_bytes(), path.with_suffix(".cfg")
    yield "tla", module
    if re.search(rb"--(fair )?algorithm", module):
        yield "pluscal", module
        yield "pluscal", re.sub(rb"(?s)\\\*+ BEGIN TRANSLATION.*END TRANSLATION", b"", module)
    # A model may read files, so those that name any are left out.
    if config.exists() and not re.search(rb"IOUtils|Json|CSV", module):
        yield "model", module + b"\nconfig: " + config.read_bytes()


def cases():
    for path in (CRATES / "tlars-eval/tests/engine/cases").glob("*.txt"):
        for case in ("\n" + path.read_text()).split("\n# ")[1:]:
            body, _, config = case.split("\n", 1)[1].split("\nexpect: ")[0].partition("\nconfig: ")
            if "\nNext ==" in body and "SPECIFICATION" not in config:
                config += " INIT Init NEXT Next"
            yield in_module(f"EXTENDS Integers, Sequences, FiniteSets, TLC\n{body}"), config


def assumptions():
    """Each assumption about a built-in module, after the definitions that come before it."""
    for path in (CRATES / "tlars-eval/tests/modules").glob("*Test.tla"):
        if re.search("IOUtils|Json|CSV", path.name):
            continue
        before = ""
        for unit in re.split(r"\n(?=\S)", path.read_text())[1:-1]:
            if unit.startswith("ASSUME"):
                yield in_module(before + unit), ""
            elif unit.startswith("EXTENDS"):
                before += unit.replace("Checks", "TLCExt") + '\nFails(e) == AssertError("", e)\n'
            elif not unit.startswith("\\*"):
                before += unit + "\n"


def in_module(units):
    return f"---- MODULE M ----\n{units}\n===="


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))

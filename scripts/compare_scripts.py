#!/usr/bin/env python3
"""Sends whole dictionaries into other scripts, and lists how we differ from aksharamukha."""

import difflib
from collections import Counter

from common import (
    SCRIPTS,
    dictionary,
    dictionary_packages,
    install,
    install_from_pypi,
    nfc,
    run,
    telex,
)

install_from_pypi("aksharamukha")

from aksharamukha import transliterate  # type: ignore[import-not-found, import-untyped, unused-ignore]

OTHERS = ["bn", "pa", "gu", "or", "ta", "te", "kn", "ml"]
PAIRS = [("hi", other) for other in OTHERS] + [(other, "hi") for other in OTHERS]
# Their name for an option that gives the spelling in use today.
OPTIONS = {"ta": ["TamilRemoveApostrophe", "TamilRemoveNumbers"]}


def their_name(language: str) -> str:
    return "Gurmukhi" if language == "pa" else SCRIPTS[language][0].title()


def compare(source: str, target: str) -> None:
    words = dictionary(source)
    text = "\n".join(words)
    command = [telex(), "convert", "--replace", "--to-script", SCRIPTS[target][0]]
    ours = run(command, text.encode()).decode().split("\n")
    names, options = map(their_name, (source, target)), OPTIONS.get(target, [])
    theirs = nfc(transliterate.process(*names, text, post_options=options)).split("\n")
    classes: Counter[str] = Counter()
    samples: dict[str, str] = {}
    rows = [row for row in zip(words, ours, theirs, strict=True) if row[1] != row[2]]
    for word, our, their in rows:
        edits = difflib.SequenceMatcher(None, our, their).get_opcodes()
        for change in {
            f"{our[a:b]!r} for {their[c:d]!r}" for e, a, b, c, d in edits if e != "equal"
        }:
            classes[change] += 1
            samples.setdefault(change, f"{word}: {our}, theirs {their}")
    print(f"{source} → {target}: {1 - len(rows) / len(words):.1%} of {len(words):,} words agree")
    for change, count in classes.most_common(6):
        if count * 300 > len(words):
            print(f"  {count:6} {change}  ({samples[change]})", flush=True)


if __name__ == "__main__":
    install(*dictionary_packages(["hi", *OTHERS]))
    for pair in PAIRS:
        compare(*pair)

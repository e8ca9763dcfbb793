#!/usr/bin/env python3
"""Checks the converters against ICU, glibc and whole dictionaries. It exits 1 on a shortfall."""

import argparse
import re
import sys
from pathlib import Path

from common import (
    BEARERS,
    SCRIPTS,
    convert,
    dictionary,
    dictionary_packages,
    indic_words,
    install,
    nfc,
    replaced,
    run,
    telex,
)

LANGUAGES = ["hi", "mr", "ne", "bn", "gu", "ta", "te", "kn", "ml", "pa", "or", "si"]
# The shares of a dictionary that must come back. The others are too small to judge by.
ISCII_FLOOR = dict.fromkeys(["hi", "mr", "ne", "bn", "gu", "ta", "te", "kn", "ml"], 0.999)
LATIN_FLOOR = 0.995
# Each letter that has another spelling, and that spelling with its joiner taken out.
SPELLINGS = {"ൺ": "ണ്", "ൻ": "ന്", "ർ": "ര്", "ൽ": "ല്", "ൾ": "ള്", "ൿ": "ക്", "ൗ": "ൌ", "ৎ": "ত্"}
# ICU has one code for each of these, and finds it only when they are composed. NFC parts them.
COMPOSED = {"\u092f\u093c": "\u095f", "\u09af\u09bc": "\u09df", "\u0a38\u0a3c": "\u0a36"}
# ICU spells addak before an aspirate as that aspirate twice. We write its plain stop first, so that
# ਪੱਥਰ is पत्थर in another script. In ISCII each aspirate follows its plain stop.
DOUBLED_ASPIRATE = re.compile(rb"([\xb4\xb6\xb9\xbb\xbe\xc0\xc3\xc5\xc9\xcb])(?=\xe8\1)")


def essence(word: str) -> str:
    """The word with no joiners, and with each of the equivalent spellings above in one form."""
    return nfc(replaced(word, {"\u200c": "", "\u200d": "", **SPELLINGS, **BEARERS}))


def is_same(word: str, other: str) -> bool:
    return word == other or essence(word) == essence(other)


def lines(words: list[str]) -> bytes:
    return "\n".join([*words, ""]).encode()


def through(encoding: str, script: str, words: list[str]) -> list[str]:
    there = convert("utf-8", encoding, script, lines(words))
    return convert(encoding, "utf-8", script, there).decode().split("\n")[:-1]


def check_dictionaries() -> bool:
    print("| language | words | ISCII | ISO 15919 | its 7-bit form |\n|---|---|---|---|---|")
    passed = True
    for language in LANGUAGES:
        script = SCRIPTS[language][0] if language in SCRIPTS else "sinhala"
        words, cells = dictionary(language), []
        floors = [ISCII_FLOOR.get(language, 0), LATIN_FLOOR, LATIN_FLOOR]
        for encoding, floor in zip(["iscii", "iso15919", "iso15919-7bit"], floors, strict=True):
            if (encoding, script) == ("iscii", "sinhala"):
                cells.append("")
                continue
            pairs = zip(words, through(encoding, script, words), strict=True)
            share = sum(is_same(word, back) for word, back in pairs) / len(words)
            cells.append(f"{share:.2%}" + (" TOO LOW" if share < floor else ""))
            passed &= share >= floor
        print(f"| {language} | {len(words):,} | {' | '.join(cells)} |", flush=True)
    return passed


def compare_with_icu(name: str, text: str) -> bool:
    """Where ICU brings a word back whole, its codes are right, and ours must be the same."""
    language = re.split(r"[_. ]", name)[0]
    if language not in SCRIPTS:
        return True
    script, version = SCRIPTS[language]
    words = indic_words(re.split(r"[\s!-~।॥]+", nfc(text)))
    uconv, iscii = ["uconv", "--callback", "substitute"], f"ISCII,version={version}"
    theirs = run(
        [*uconv, "-f", "utf-8", "-t", iscii], lines([replaced(word, COMPOSED) for word in words])
    )
    their_words = run([*uconv, "-f", iscii, "-t", "utf-8"], theirs).decode().split("\n")[:-1]
    # ICU names the default script again on every line.
    their_codes = [re.sub(rb"^\xef[\x40-\x4b]", b"", line) for line in theirs.split(b"\n")[:-1]]
    if script == "punjabi":
        their_codes = [
            DOUBLED_ASPIRATE.sub(lambda match: bytes([match[1][0] - 1]), codes)
            for codes in their_codes
        ]
    our_codes = convert("utf-8", "iscii", script, lines(words)).split(b"\n")[:-1]
    our_words = convert("iscii", "utf-8", script, theirs).decode().split("\n")[:-1]

    rows = list(zip(words, their_words, their_codes, our_codes, our_words, strict=True))
    whole = [row for row in rows if row[0] == nfc(row[1])]
    differing = [
        word for word, _, icu, ours, back in whole if icu != ours or not is_same(word, back)
    ]
    # In ISCII the matra i and a nukta are the vocalic l, which ICU reads only in some scripts.
    differing = [word for word in differing if "\u0a3f\u0a3c" not in word]
    kept = sum(is_same(a, b) for a, b in zip(words, through("iscii", script, words), strict=True))
    print(
        f"| {name} | {len(words)} | {len(whole)} | {kept} | {' '.join(differing[:9]) or 'none'} |"
    )
    return not differing


def check_iso646() -> bool:
    names = re.findall(r"^iso646-\S+", run([telex(), "convert", "--list"]).decode(), re.MULTILINE)
    codes = bytes(range(0x20, 0x7F))
    differing = [
        name
        for name in names
        if convert(name, "utf-8", "devanagari", codes)
        != run(["iconv", "-f", name, "-t", "utf-8"], codes)
    ]
    print(f"ISO 646: {len(names)} versions compared with iconv; differing: {differing or 'none'}")
    return bool(names) and not differing


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "corpus", type=Path, nargs="?", help="a directory of hi.txt, ta.txt and so on"
    )
    corpus: Path | None = parser.parse_args().corpus
    install("icu-devtools", *dictionary_packages(LANGUAGES))
    results = [check_iso646(), check_dictionaries()]
    print("\n| text | words | ICU keeps | telex keeps | disagreements |\n|---|---|---|---|---|")
    for language in ("hi", "ta"):
        results.append(compare_with_icu(f"{language} dictionary", " ".join(dictionary(language))))
    if corpus:
        files = sorted(corpus.glob("*.txt"))
        results.append(bool(files))
        results += [compare_with_icu(path.name, path.read_text("utf-8-sig")) for path in files]
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()

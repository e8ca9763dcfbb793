#!/usr/bin/env python3
"""Checks the spelling rules on running text. It exits 1 on a shortfall."""

import argparse
import functools
import re
import subprocess
import sys
from pathlib import Path

from common import BEARERS, SCRIPTS, nfc, replaced, run, telex

ALL_SCRIPTS = sorted({script for script, _ in SCRIPTS.values()})
# The most running words of news that may change, in percent: through Devanagari, and through IAST.
LIMITS = {
    "ml": (3, 3),
    "pa": (0.1, 0.3),
    "bn": (1.3, 0.3),
    "ta": (1, 0.1),
    "te": (0.1, 0.1),
    "kn": (0.1, 0.1),
}
LATINS = ["iast", "iso15919", "iso15919-7bit"]
# The share of a text's distinct words that must be spelt alike by way of Latin, in any script.
ALIKE_FLOOR = 0.995
# With fewer, one word would be more than that allows.
ENOUGH_WORDS = 200

# Older or other ways to type the same letter. A chillu is not the same as its consonant and virama.
TYPINGS = {
    **{f"{old}്\u200d": new for old, new in zip("ണനരലളക", "ൺൻർൽൾൿ", strict=True)},
    **BEARERS,
    **dict.fromkeys("\u200b\u200c\u200d", ""),
    "ൻ്റ": "ന്റ",
    "ൗ": "ൌ",
    "ৎ": "ত্",
    "୍ଯ": "୍ୟ",
}


def in_every_block(*offsets: tuple[int, int]) -> str:
    blocks = range(0x900, 0xD80, 0x80)
    return "".join(f"{chr(b + first)}-{chr(b + last)}" for b in blocks for first, last in offsets)


WORD = re.compile(f"[{in_every_block((0x01, 0x63))}ੰੱੲੳੵৰৱୱॲൺ-ൿ]+")
CONSONANT = f"[{in_every_block((0x15, 0x39))}ৰৱੜୟୱೞ][{in_every_block((0x3C, 0x3C))}]?"
VIRAMA = f"[{in_every_block((0x4D, 0x4D))}]"
VOWEL = f"(?:[অএ]্যা|[{in_every_block((0x05, 0x14), (0x60, 0x61))}ॲ])"
MATRA = f"[{in_every_block((0x3E, 0x4C), (0x62, 0x63))}]"
NASAL = f"[{in_every_block((0x01, 0x02))}ੰ]"
VISARGA = f"[{in_every_block((0x03, 0x03))}]"
# A sign that closes a syllable follows a vowel. Tamil's aytham may also start its f.
SYLLABLE = (
    f"(?:{VOWEL}|(?:(?:ஃப|{CONSONANT}){VIRAMA})*(?:ஃப|{CONSONANT}){MATRA}?)"
    f"(?:ੱ|{NASAL}?{VISARGA}?(?:[ൺ-ൿৎ]|[রৰ]্ৎ)?[{in_every_block((0x3D, 0x3D))}]*)"
)
WELL_FORMED = re.compile(f"(?:(?>{SYLLABLE}(?!{VIRAMA}))|(?:ஃப|{CONSONANT}){VIRAMA})+")


def convert(text: str, *options: str) -> str:
    return run([telex(), "convert", "--replace", *options], text.encode()).decode()


@functools.cache
def romanized(text: str, latin: str) -> str:
    return convert(text, "--to", latin)


def through_latin(text: str, latin: str, script: str) -> str:
    return convert(romanized(text, latin), "--from", latin, "--script", script)


def pairs(before: str, after: str) -> list[tuple[list[str], list[str]]]:
    """The Indic words between each two spaces, equivalent typings aside. Latin reads back as Indic,
    so what has Latin letters in it is left out."""
    texts = (nfc(replaced(text, TYPINGS)).replace("\n", " ").split(" ") for text in (before, after))
    return [
        (WORD.findall(old), WORD.findall(new))
        for old, new in zip(*texts, strict=True)
        if WORD.search(old) and not re.search("[A-Za-z]", old)
    ]


def changed_percent(before: str, after: str) -> float:
    if before == after:
        return 0
    rows = pairs(before, after)
    changed = sum(max(1, len(set(old) - set(new))) for old, new in rows if old != new)
    return 100 * changed / sum(len(old) for old, _ in rows)


def is_silent(word: str, script: str) -> bool:
    """Whether a word changes on its way through Devanagari, with no warning on either leg."""
    text = word
    for target in ("devanagari", script):
        command = [telex(), "convert", "--replace", "--to-script", target]
        result = subprocess.run(command, input=text.encode(), capture_output=True, check=True)
        if result.stderr:
            return False
        text = result.stdout.decode()
    return nfc(replaced(text, TYPINGS)) != word


def check_round_trips(texts: dict[str, str], has_limits: bool) -> bool:
    print("| language | through Devanagari | through IAST | changed silently |\n|---|---|---|---|")
    passed = True
    for language, text in texts.items():
        script = SCRIPTS[language][0]
        back = convert(convert(text, "--to-script", "devanagari"), "--to-script", script)
        shares = [changed_percent(text, b) for b in (back, through_latin(text, "iast", script))]
        lost = {word for old, new in pairs(text, back) for word in set(old) - set(new)}
        silent = sorted(w for w in lost if WELL_FORMED.fullmatch(w) and is_silent(w, script))
        limits = LIMITS.get(language, (100, 100)) if has_limits else (100, 100)
        is_within = all(share <= limit for share, limit in zip(shares, limits, strict=True))
        cells = [language, *(f"{share:.2f}%" for share in shares), " ".join(silent) or "none"]
        print(f"| {' | '.join(cells)} |{'' if is_within else ' TOO HIGH'}")
        passed &= is_within and not silent
    return passed


def check_every_pair(texts: dict[str, str]) -> bool:
    print("\n| language | words | malformed | alike through IAST | ISO 15919 | its 7-bit form |")
    print("|---|---|---|---|---|---|")
    passed = True
    for language, text in texts.items():
        found = dict.fromkeys(WORD.findall(nfc(replaced(text, TYPINGS))))
        words = [word for word in found if WELL_FORMED.fullmatch(word)]
        source, malformed, alike = "\n".join(words), set(), [1.0] * len(LATINS)
        for script in ALL_SCRIPTS:
            direct = convert(source, "--to-script", script)
            others = [through_latin(source, latin, script) for latin in LATINS]
            for spelled in {direct, *others}:
                written = WORD.findall(re.sub("[\u200c\u200d]", "", spelled))
                malformed |= {word for word in written if not WELL_FORMED.fullmatch(word)}
            # Into its own script a text is left alone, and only Devanagari comes back with no guess.
            if script == SCRIPTS[language][0] != "devanagari":
                continue
            for index, other in enumerate(others):
                alike[index] = min(alike[index], 1 - changed_percent(direct, other) / 100)
        cells = [language, f"{len(words):,}", " ".join(sorted(malformed)[:9]) or "none"]
        print(f"| {' | '.join(cells + [f'{share:.2%}' for share in alike])} |", flush=True)
        passed &= not malformed and (min(alike) >= ALIKE_FLOOR or len(words) < ENOUGH_WORDS)
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="a directory of hi.txt, ta.txt and so on")
    parser.add_argument("--news", action="store_true", help="hold it to the limits for news")
    options = parser.parse_args()
    paths = {language: options.corpus / f"{language}.txt" for language in SCRIPTS}
    texts = {name: path.read_text("utf-8-sig") for name, path in paths.items() if path.exists()}
    results = [bool(texts), check_round_trips(texts, options.news), check_every_pair(texts)]
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()

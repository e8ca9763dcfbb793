#!/usr/bin/env python3
"""Times whole processes, a peer's and ours in turn, on the same text, and prints the ratios.

It needs uconv (icu-devtools), GNU time, and the aspell dictionaries of LANGUAGES.
"""

import argparse
import random
import subprocess
import tempfile
import time
from pathlib import Path

from common import ROOT, SCRIPTS, build, dictionary, run, telex

LANGUAGES = ["hi", "bn", "pa", "gu", "or", "ta", "te", "kn", "ml"]
HEADING = """| text | to ISCII | × `uconv` | from ISCII, × `uconv` | to ISSCII-83 | from ISSCII-83 \
| `--to-script` | to ISO 15919, × `vidyut-lipi` |
|---|---|---|---|---|---|---|---|"""


def random_words(language: str, size: int) -> bytes:
    """Lines of ten words drawn evenly from a dictionary, which is more varied than any prose."""
    generator = random.Random(13194)
    words = [word.encode() for word in dictionary(language)]
    text = bytearray()
    while len(text) < size:
        text += b" ".join(generator.choices(words, k=10)) + b"\n"
    return bytes(text)


def best_times(commands: list[list[str]], rounds: int) -> list[float]:
    """Runs the commands in turn with their output discarded, and returns each one's best time."""
    best = [float("inf")] * len(commands)
    for _ in range(rounds):
        for index, command in enumerate(commands):
            start = time.perf_counter()
            subprocess.run(
                command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True
            )
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def ours(source: str, target: str, script: str, path: Path) -> list[str]:
    options = ["-f", source, "-t", target, "--script", script, "--replace"]
    return [telex(), "convert", *options, str(path)]


def speed(name: str, language: str, text: Path, rounds: int, vidyut: str) -> None:
    script, version = SCRIPTS[language]
    iscii, isscii = text.with_suffix(".iscii"), text.with_suffix(".isscii")
    encode, to_isscii = (
        ours("utf-8", "iscii", script, text),
        ours("utf-8", "isscii83", script, text),
    )
    iscii.write_bytes(run(encode))
    isscii.write_bytes(run(to_isscii))
    uconv, icu = ["uconv", "--callback", "substitute"], f"ISCII,version={version}"
    other = "bengali" if script == "devanagari" else "devanagari"
    commands = [
        encode,
        [*uconv, "-f", "utf-8", "-t", icu, str(text)],
        ours("iscii", "utf-8", script, iscii),
        [*uconv, "-f", icu, "-t", "utf-8", str(iscii)],
        to_isscii,
        ours("isscii83", "utf-8", "devanagari", isscii),
        [*ours("utf-8", "utf-8", script, text), "--to-script", other],
        ours("utf-8", "iso15919", script, text),
    ]
    there, icu_there, back, icu_back, *composed, latin = best_times(commands, rounds)
    peer_script = {"punjabi": "Gurmukhi", "oriya": "Odia"}.get(script, script.title())
    [peer_latin] = best_times([[vidyut, peer_script, str(text)]], 1)
    ratios = [
        icu_there / there,
        icu_back / back,
        *(t / there for t in composed),
        peer_latin / latin,
    ]
    cells = " | ".join(f"{ratio:.1f}" for ratio in ratios)
    print(f"| {name} | {there * 1e3:.0f} ms | {cells} |", flush=True)


def peak_megabytes(command: list[str]) -> float:
    timed = ["time", "--format=%M", *command]
    result = subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return int(result.stderr.split()[-1]) / 1000


def scaling(text: Path) -> None:
    large = text.with_suffix(".large")
    large.write_bytes(text.read_bytes() * 10)
    print("\n| job | time for ten times the input | peak memory |\n|---|---|---|")
    for target in ("iscii", "isscii83", "iso15919"):
        commands = [ours("utf-8", target, "devanagari", path) for path in (text, large)]
        once, tenfold = best_times(commands, 3)
        print(
            f"| UTF-8 → {target} | {tenfold / once:.1f}× | {peak_megabytes(commands[1]):.1f} MB |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="a directory of hi.txt, ta.txt and so on")
    parser.add_argument("--megabytes", type=int, default=40)
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    size = options.megabytes * 1_000_000
    vidyut = build(ROOT / "scripts/peer/Cargo.toml", "vidyut-peer")
    print(HEADING)
    with tempfile.TemporaryDirectory() as directory:
        text = Path(directory, "text.txt")
        for language in LANGUAGES:
            prose = (options.corpus / f"{language}.txt").read_bytes()
            text.write_bytes(prose * (size // len(prose)))
            speed(f"{language} prose", language, text, options.rounds, vidyut)
        for language in ("bn", "hi"):
            text.write_bytes(random_words(language, size))
            speed(f"{language} dictionary", language, text, options.rounds, vidyut)
        scaling(text)


if __name__ == "__main__":
    main()

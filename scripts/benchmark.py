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

LANGUAGES = ["hi", "bn", "ta", "te", "kn", "ml", "gu", "or", "pa"]
TEXTS = {"Hindi": ["hi"], "Tamil": ["ta"], "Bengali": ["bn"], "mixed": LANGUAGES}


def prose(languages: list[str], size: int) -> bytes:
    """Lines of ten words drawn evenly from the dictionaries. The script changes every five."""
    generator = random.Random(13194)
    dictionaries = [[word.encode() for word in dictionary(language)] for language in languages]
    text = bytearray()
    while len(text) < size:
        for end in (b" ", b"\n"):
            text += b" ".join(generator.choices(generator.choice(dictionaries), k=5)) + end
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


def compare(job: str, peer: str, theirs: list[str], command: list[str], rounds: int) -> None:
    their_time, our_time = best_times([theirs, command], rounds)
    times = f"{our_time * 1e3:.0f} ms | {peer} | {their_time * 1e3:.0f} ms"
    print(f"| {job} | {times} | {their_time / our_time:.1f}× |", flush=True)


def ours(source: str, target: str, script: str, path: Path) -> list[str]:
    return [
        telex(),
        "convert",
        "-f",
        source,
        "-t",
        target,
        "--script",
        script,
        "--replace",
        str(path),
    ]


def speed(name: str, text: Path, rounds: int, vidyut: str) -> None:
    script, version = SCRIPTS[TEXTS[name][0]]
    iscii, isscii = text.with_suffix(".iscii"), text.with_suffix(".isscii")
    encode, decode = ours("utf-8", "iscii", script, text), ours("iscii", "utf-8", script, iscii)
    iscii.write_bytes(run(encode))
    uconv, icu_iscii = ["uconv", "--callback", "substitute"], f"ISCII,version={version}"
    theirs = [*uconv, "-f", "utf-8", "-t", icu_iscii, str(text)]
    compare(f"{name}, UTF-8 → ISCII", "uconv", theirs, encode, rounds)
    theirs = [*uconv, "-f", icu_iscii, "-t", "utf-8", str(iscii)]
    compare(f"{name}, ISCII → UTF-8", "uconv", theirs, decode, rounds)

    romanize, job = ours("utf-8", "iso15919", script, text), f"{name}, ISO 15919"
    icu_script = "Any" if name == "mixed" else script.title()
    theirs = [*uconv, "-f", "utf-8", "-t", "utf-8", "-x", f"{icu_script}-Latin", str(text)]
    compare(job, "uconv -x", theirs, romanize, 1)
    if name != "mixed":
        compare(job, "vidyut-lipi", [vidyut, script.title(), str(text)], romanize, min(rounds, 3))
    if name == "Hindi":
        there = ours("iscii", "isscii83", script, iscii)
        isscii.write_bytes(run(there))
        back = ours("isscii83", "iscii", script, isscii)
        compare(f"{name}, ISCII → ISSCII-83", "our ISCII → UTF-8", decode, there, rounds)
        compare(f"{name}, ISSCII-83 → ISCII", "our ISCII → UTF-8", decode, back, rounds)


def peak_megabytes(command: list[str]) -> float:
    timed = ["time", "--format=%M", *command]
    result = subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return int(result.stderr.split()[-1]) / 1000


def scaling(text: Path) -> None:
    large = text.with_suffix(".large")
    large.write_bytes(text.read_bytes() * 10)
    print("\n| job | time for ten times the input | peak memory |\n|---|---|---|")
    for target in ("iscii", "iso15919"):
        commands = [ours("utf-8", target, "devanagari", path) for path in (text, large)]
        once, tenfold = best_times(commands, 3)
        print(
            f"| UTF-8 → {target} | {tenfold / once:.1f}× | {peak_megabytes(commands[1]):.1f} MB |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=int, default=40)
    parser.add_argument("--rounds", type=int, default=9)
    options = parser.parse_args()
    vidyut = build(ROOT / "scripts/peer/Cargo.toml", "vidyut-peer")
    with tempfile.TemporaryDirectory() as directory:
        print("| job | telex | against | its time | ratio |\n|---|---|---|---|---|")
        for name, languages in TEXTS.items():
            text = Path(directory, f"{name}.txt")
            text.write_bytes(prose(languages, options.megabytes * 1_000_000))
            speed(name, text, options.rounds, vidyut)
        scaling(Path(directory, "Hindi.txt"))
    print("\n" + run([telex(), "sim", "sweep", "--seeds", "200000"]).decode(), end="")


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Times every route that has a peer, the peer and us in turn. It exits 1 if one is too slow
or too large.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from common import ROOT, SCRIPTS, build, dictionary, dictionary_packages, install, run, telex

INDIC = ["hi", "mr", "bn", "pa", "gu", "or", "ta", "te", "kn", "ml"]
LATIN = ["en", "de"]
DICTIONARIES = ["hi", "bn", "or", "ml"]
# How many times as fast as its peer a route must be, on prose and on a dictionary's words.
FLOORS = defaultdict(lambda: 1.5, {"UTF-8 → `iscii`": 4.0})
MOST_MEGABYTES = 10

Command = list[str]


class Race(NamedTuple):
    route: str
    ours: Command
    peer: Command


def random_words(language: str, size: int) -> bytes:
    """Lines of ten words drawn evenly from a dictionary, which is more varied than any prose."""
    generator = random.Random(13194)
    words = [word.encode() for word in dictionary(language)]
    text = bytearray()
    while len(text) < size:
        text += b" ".join(generator.choices(words, k=10)) + b"\n"
    return bytes(text)


def processor_time(command: Command) -> float:
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode != 0:
        raise SystemExit(f"{' '.join(command)} failed")
    return usage.ru_utime + usage.ru_stime


def best_times(commands: list[Command], rounds: int) -> list[float]:
    """Runs the commands in turn with their output discarded, and returns each one's best time."""
    times = [[processor_time(command) for command in commands] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def ours(source: str, target: str, path: Path, *options: str) -> Command:
    return [telex(), "convert", "--replace", "-f", source, "-t", target, *options, str(path)]


def uconv(source: str, target: str, path: Path) -> Command:
    return ["uconv", "--callback", "substitute", "-f", source, "-t", target, str(path)]


def saved(text: Path, suffix: str, data: bytes) -> Path:
    path = text.with_suffix(f".{suffix}")
    path.write_bytes(data)
    return path


def unicode_races(text: Path) -> Iterator[Race]:
    wide = saved(text, "utf16", text.read_text("utf-8").encode("utf-16"))
    yield Race("UTF-8 → UTF-8", ours("utf-8", "utf-8", text), uconv("utf-8", "utf-8", text))
    yield Race("UTF-16 → UTF-8", ours("utf-16", "utf-8", wide), uconv("utf-16", "utf-8", wide))


def latin_races(text: Path) -> Iterator[Race]:
    yield from unicode_races(text)
    for name, encoding, theirs, data in [
        ("`iso646`", "iso646", "ascii", run(ours("utf-8", "iso646", text))),
        ("`windows-1252`", "windows-1252", "windows-1252", run(uconv("utf-8", "cp1252", text))),
    ]:
        path = saved(text, encoding, data)
        yield Race(f"{name} → UTF-8", ours(encoding, "utf-8", path), uconv(theirs, "utf-8", path))
    yield Race("UTF-8 → `iso646`", ours("utf-8", "iso646", text), uconv("utf-8", "ascii", text))


def iscii_races(text: Path, language: str) -> Iterator[Race]:
    yield from unicode_races(text)
    script, version = SCRIPTS[language]
    icu, option = f"ISCII,version={version}", ("--script", script)
    page = "x-iscii-" + ("pa" if script == "punjabi" else script[:2])
    for name, encoding in [("`iscii`", "iscii"), ("`x-iscii-de` and its kin", page)]:
        there = ours("utf-8", encoding, text, *option)
        path = saved(text, encoding, run(there))
        yield Race(f"UTF-8 → {name}", there, uconv("utf-8", icu, text))
        yield Race(
            f"{name} → UTF-8", ours(encoding, "utf-8", path, *option), uconv(icu, "utf-8", path)
        )
    wide = text.with_suffix(".utf16")
    yield Race(
        "UTF-16 → `iscii`", ours("utf-16", "iscii", wide, *option), uconv("utf-16", icu, wide)
    )


def vidyut_races(text: Path, language: str, vidyut: str) -> Iterator[Race]:
    script = SCRIPTS[language][0]
    own = {"punjabi": "Gurmukhi", "oriya": "Odia"}.get(script, script.title())
    # It has no 7-bit form of ISO 15919, and Velthuis is the nearest.
    for latin, theirs in [
        ("iso15919", "Iso15919"),
        ("iast", "Iast"),
        ("iso15919-7bit", "Velthuis"),
    ]:
        there, their_way = ours("utf-8", latin, text), [vidyut, own, theirs, str(text)]
        yield Race(f"UTF-8 → `{latin}`", there, their_way)
        path = saved(text, latin, run(there))
        back = ours(latin, "utf-8", path, "--script", script)
        yield Race(f"`{latin}` → UTF-8", back, [vidyut, theirs, own, str(path)])
    peer = [vidyut, own, "Iso15919", str(text)]
    yield Race("with `--language`", ours("utf-8", "iso15919", text, "--language", "hindi"), peer)
    other = "bengali" if script == "devanagari" else "devanagari"
    peer = [vidyut, own, other.title(), str(text)]
    yield Race("`--to-script`", ours("utf-8", "utf-8", text, "--to-script", other), peer)


def races(text: Path, language: str, vidyut: str) -> Iterator[Race]:
    if language in LATIN:
        yield from latin_races(text)
    else:
        yield from iscii_races(text, language)
        yield from vidyut_races(text, language, vidyut)


def peak_megabytes(command: Command) -> float:
    timed = ["time", "--format=%M", *command]
    result = subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return int(result.stderr.split()[-1]) * 1024 / 1e6


def fullest_tables(text: Path) -> list[Command]:
    """Gurmukhi has the most to learn. The Latin is that which the races have saved."""
    return [
        ours("utf-8", "utf-8", text, "--to-script", "punjabi"),
        ours("iast", "utf-8", text.with_suffix(".iast"), "--script", "punjabi"),
    ]


def extreme(ratios: dict[str, float], place: int) -> str:
    ordered = sorted((ratio, language) for language, ratio in ratios.items())
    return "{:.1f} ({})".format(*ordered[place]) if ordered else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="a directory of hi.txt, ta.txt and so on")
    parser.add_argument("--megabytes", type=int, default=10)
    parser.add_argument("--rounds", type=int, default=25)
    parser.add_argument("--vidyut", help="a build of scripts/peer, in place of a fresh one")
    options = parser.parse_args()
    install("icu-devtools", "time", *dictionary_packages(DICTIONARIES))
    size = options.megabytes * 1_000_000
    vidyut = options.vidyut or build(ROOT / "scripts/peer/Cargo.toml", "vidyut-peer")

    # By route and then by language.
    prose: dict[str, dict[str, float]] = defaultdict(dict)
    words: dict[str, dict[str, float]] = defaultdict(dict)
    peers: dict[str, str] = {}
    memory = 0.0
    with tempfile.TemporaryDirectory() as directory:
        text = Path(directory, "text.txt")
        for language, ratios in [(name, prose) for name in INDIC + LATIN] + [
            (name, words) for name in DICTIONARIES
        ]:
            source = options.corpus / f"{language}.txt"
            if ratios is words:
                text.write_bytes(random_words(language, size))
            elif source.exists():
                text.write_bytes(source.read_bytes() * (size // source.stat().st_size))
            else:
                continue
            for route, our_command, peer in races(text, language, vidyut):
                is_uconv = peer[0] == "uconv"
                # The runs against vidyut-lipi are ten times as long.
                rounds = options.rounds if is_uconv else max(1, options.rounds // 10)
                our_time, theirs = best_times([our_command, peer], rounds)
                ratios[route][language] = theirs / our_time
                peers[route] = "`uconv`" if is_uconv else "vidyut-lipi"
                memory = max(memory, peak_megabytes(our_command))
                print(f"{language} {route}: {our_time:.4f} s, {theirs:.4f} s", file=sys.stderr)
            if ratios is words:
                memory = max(memory, *map(peak_megabytes, fullest_tables(text)))

    print(
        "| route | peer | prose, worst | prose, best | dictionary, worst |\n|---|---|---|---|---|"
    )
    for route, ratios_of in prose.items():
        cells = [extreme(ratios_of, 0), extreme(ratios_of, -1), extreme(words[route], 0)]
        print(f"| {route} | {peers[route]} | {' | '.join(cells)} |")
    worst = {route: min([*prose[route].values(), *words[route].values()]) for route in prose}
    slow = [route for route, ratio in worst.items() if ratio < FLOORS[route]]
    print(f"\nPeak memory: {memory:.1f} MB. Too slow: {', '.join(slow) or 'none'}.")
    sys.exit(1 if slow or not prose or memory >= MOST_MEGABYTES else 0)


if __name__ == "__main__":
    main()

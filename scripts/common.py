"""What the scripts share: the release binary, and real words from Debian's dictionaries."""

import functools
import json
import os
import re
import subprocess
import unicodedata
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# Each language's script, and that script's number in ICU's `ISCII,version=N`.
SCRIPTS = {
    "hi": ("devanagari", 0),
    "mr": ("devanagari", 0),
    "ne": ("devanagari", 0),
    "sa": ("devanagari", 0),
    "bn": ("bengali", 1),
    "as": ("assamese", 1),
    "pa": ("punjabi", 2),
    "gu": ("gujarati", 3),
    "or": ("oriya", 4),
    "ta": ("tamil", 5),
    "te": ("telugu", 6),
    "kn": ("kannada", 7),
    "ml": ("malayalam", 8),
}
# Gurmukhi vowels that were typed as a bearer and a matra.
BEARERS = {"ੲਿ": "ਇ", "ੲੀ": "ਈ", "ੲੇ": "ਏ", "ੳੁ": "ਉ", "ੳੂ": "ਊ", "ੳੋ": "ਓ"}
INDIC_WORD = re.compile("[\u0900-\u0dff\u200c\u200d]+")


def build(manifest: Path, name: str) -> str:
    """Builds a binary for release, and returns its path."""
    command = ["cargo", "build", "--release", "--quiet", "--message-format=json"]
    output = run([*command, "--manifest-path", str(manifest), "--bin", name])
    paths = (json.loads(line).get("executable") for line in output.splitlines())
    return str(next(path for path in paths if path))


@functools.cache
def telex() -> str:
    """The binary that TELEX names, or else a fresh build."""
    return os.environ.get("TELEX") or build(ROOT / "crates/telex-cli/Cargo.toml", "telex")


def run(command: list[str], data: bytes = b"") -> bytes:
    result = subprocess.run(command, input=data, capture_output=True, check=False)
    if result.returncode != 0:
        raise SystemExit(f"{' '.join(command)}: {result.stderr.decode(errors='replace')}")
    return result.stdout


def convert(source: str, target: str, script: str, data: bytes) -> bytes:
    options = ["--from", source, "--to", target, "--script", script, "--replace"]
    return run([telex(), "convert", *options], data)


def replaced(text: str, replacements: dict[str, str]) -> str:
    for old, new in replacements.items():
        text = text.replace(old, new)
    return text


def nfc(text: str) -> str:
    return unicodedata.normalize("NFC", text)


@functools.cache
def dictionary(language: str) -> list[str]:
    """The words of aspell-LANGUAGE, or of hunspell-ne or hunspell-si, in NFC."""
    if hunspell := {"ne": "ne_NP", "si": "si_LK"}.get(language):
        text = Path(f"/usr/share/hunspell/{hunspell}.dic").read_text(encoding="utf-8")
    else:
        text = run(["aspell", "--encoding=utf-8", "-d", language, "dump", "master"]).decode()
    # aspell-bn has ISCII's soft halant, a virama and a nukta, where Unicode has a virama and ZWJ.
    text = text.replace("\u09cd\u09bc", "\u09cd\u200d")
    return indic_words(nfc(entry.partition("/")[0]) for entry in text.split())


def indic_words(words: Iterable[str]) -> list[str]:
    """Those that have nothing but Indic characters, sorted and once each."""
    return sorted(filter(INDIC_WORD.fullmatch, dict.fromkeys(words)))

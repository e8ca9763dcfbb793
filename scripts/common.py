"""What the scripts share: their tools, the binary, and real words from Debian's dictionaries."""

import functools
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import unicodedata
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / "target/venv"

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
# The languages for which aspell has no dictionary.
HUNSPELL = {"ne": "ne_NP", "si": "si_LK"}


def set_up(*command: str | Path) -> None:
    """Runs a command where the user sees it work, and stops if it fails."""
    if status := subprocess.call(command, stdout=sys.stderr):
        sys.exit(status)


def install(*packages: str) -> None:
    """Installs those of these Debian packages that are missing."""
    set_up(ROOT / "scripts/install-packages", *packages)


def install_from_pypi(package: str) -> None:
    """If this Python lacks the package, starts the script again in target/venv, and adds it there."""
    if importlib.util.find_spec(package):
        return
    python = VENV / "bin/python"
    if Path(sys.prefix).resolve() != VENV.resolve():
        if not (python.exists() and (VENV / "bin/pip").exists()):
            if not importlib.util.find_spec("ensurepip"):
                install("python3-venv")
            set_up(sys.executable, "-m", "venv", "--clear", VENV)
        os.execl(python, python, *sys.argv)
    print(f"Installing from PyPI into {VENV}: {package}", file=sys.stderr)
    set_up(python, "-m", "pip", "install", "--quiet", package)
    importlib.invalidate_caches()


def build(manifest: Path, name: str) -> str:
    """Builds a binary for release, and returns its path."""
    print(f"Building {name}", file=sys.stderr)
    command = ["cargo", "build", "--release", "--quiet", "--message-format=json"]
    output = run([*command, "--manifest-path", str(manifest), "--bin", name])
    paths = (json.loads(line).get("executable") for line in output.splitlines())
    return str(next(path for path in paths if path))


@functools.cache
def telex(given: str | None = None) -> str:
    """The absolute path of the given binary, or of the one that TELEX names, or of a fresh build."""
    name = given or os.environ.get("TELEX") or build(ROOT / "crates/telex-cli/Cargo.toml", "telex")
    if not (path := shutil.which(os.path.abspath(name)) or shutil.which(name)):
        raise SystemExit(f"{name} is not a program")
    # A build with the feature `audio` does not start without ALSA.
    if b"libasound" in subprocess.run([path, "--version"], capture_output=True, check=False).stderr:
        install("libasound2")
    return os.path.abspath(path)


def run(command: list[str], data: bytes = b"") -> bytes:
    if not shutil.which(command[0]):
        raise SystemExit(f"Install {command[0]}, which this script needs.")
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


def dictionary_packages(languages: Iterable[str]) -> list[str]:
    names = (f"hunspell-{name}" if name in HUNSPELL else f"aspell-{name}" for name in languages)
    return ["aspell", *names]


@functools.cache
def dictionary(language: str) -> list[str]:
    """The words of aspell-LANGUAGE, or of hunspell-ne or hunspell-si, in NFC."""
    if hunspell := HUNSPELL.get(language):
        text = Path(f"/usr/share/hunspell/{hunspell}.dic").read_text(encoding="utf-8")
    else:
        text = run(["aspell", "--encoding=utf-8", "-d", language, "dump", "master"]).decode()
    # aspell-bn has ISCII's soft halant, a virama and a nukta, where Unicode has a virama and ZWJ.
    text = text.replace("\u09cd\u09bc", "\u09cd\u200d")
    return indic_words(nfc(entry.partition("/")[0]) for entry in text.split())


def indic_words(words: Iterable[str]) -> list[str]:
    """Those that have nothing but Indic characters, sorted and once each."""
    return sorted(filter(INDIC_WORD.fullmatch, dict.fromkeys(words)))

#!/usr/bin/env python3
"""Compares `telex listen wav:` with minimodem, on signals that this script makes with numpy."""

import argparse
import os
import re
import subprocess
import tempfile
import wave
from pathlib import Path

from common import install, install_from_pypi, telex

install_from_pypi("numpy")

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float64]
LETTERS = "\0E\nA SIU\rDRJNFCKTZLWHYPQOBG\0MXV\0"
LTRS = 31
MARK, SPACE, BAUD = 2125, 2295, 45.45
GIVEN = ["--mark", str(MARK), "--space", str(SPACE), "--baud", str(BAUD)]
# ITU-R F.1487: the delay between two rays, in seconds, and their Doppler spread, in Hz.
PATHS = {"moderate": (0.001, 0.5), "poor": (0.002, 1.0), "flutter": (0.0005, 10.0)}


def keyed(text: str, rate: int) -> NDArray[np.bool_]:
    """Whether each sample is mark, with 1.5 stop elements."""
    halves = [1] * 40
    for code in [LTRS, *map(LETTERS.index, text)]:
        halves += [0, 0, *(code >> (half // 2) & 1 for half in range(10)), 1, 1, 1]
    halves += [1] * 40
    times = np.arange(int(len(halves) * rate / BAUD / 2)) * (2 * BAUD / rate)
    return np.asarray(np.take(halves, times.astype(int)), dtype=np.bool_)


def phases(is_mark: NDArray[np.bool_], rate: int) -> Samples:
    return np.asarray(2 * np.pi * np.cumsum(np.where(is_mark, MARK, SPACE)) / rate, np.float64)


def faded(phase: Samples, delay: float, spread: float, rate: int) -> Samples:
    """Two equal Rayleigh rays. The spread is twice the deviation of their Gaussian spectrum."""
    random, signal = np.random.default_rng(2), np.zeros(len(phase))
    length = 1 << len(phase).bit_length()
    shape = np.exp(-((np.fft.fftfreq(length, 1 / rate) / spread) ** 2))
    for late in (0, round(delay * rate)):
        white = random.normal(size=length) + 1j * random.normal(size=length)
        gain = np.fft.ifft(white * shape)[: len(phase)]
        gain /= np.sqrt(2 * np.mean(np.abs(gain) ** 2))
        signal += np.imag(gain * np.exp(1j * np.roll(phase, late)))
    return signal


def noisy(signal: Samples, decibels: float, rate: int) -> Samples:
    """Adds white noise, whose power in 3 kHz is that far below a tone's."""
    power = 0.5 / 10 ** (decibels / 10) * rate / 2 / 3000
    return signal + np.random.default_rng(1).normal(0, power**0.5, len(signal))


def save(path: Path, signal: Samples, rate: int, repeats: int = 1) -> None:
    frames = (signal / np.abs(signal).max() * 30000).astype("<i2").tobytes()
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        for _ in range(repeats):
            file.writeframes(frames)


def errors(sent: str, printed: str) -> float:
    """The edit distance, as a percentage. A lost shift counts once, and not for its whole word."""
    figures = str.maketrans("3-87$4',!:(5\")2#6019?&./;\a", "EAIUDRJNFCKTZLWHYPQOBGMXVS")
    got = np.array([*map(ord, printed.translate(figures).strip())])
    steps = np.arange(len(got) + 1)
    row = steps
    for character in sent:
        best = np.minimum(row[1:] + 1, row[:-1] + (got != ord(character)))
        row = np.minimum.accumulate(np.concatenate(([row[0] + 1], best)) - steps) + steps
    return float(100 * row[-1] / len(sent))


def commands(program: str, path: Path) -> list[list[str]]:
    ours = [program, "listen", f"wav:{path}", "--profile", "rtty"]
    theirs = ["minimodem", "--rx", "-q", "-f", str(path), "-M", str(MARK), "-S", str(SPACE), "rtty"]
    return [ours + GIVEN, ours[:3], theirs]


def output(command: list[str]) -> str:
    return subprocess.run(command, capture_output=True, check=False).stdout.decode(errors="replace")


def processor_time(command: list[str]) -> float:
    before = os.times()
    output(command)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def compare(program: str, prose: str, path: Path) -> None:
    text, rate = " ".join(re.findall("[A-Z]+", prose.upper()))[:3000].strip(), 8000
    is_mark = keyed(text, rate)
    phase = phases(is_mark, rate)
    clean, seconds = np.sin(phase), np.arange(len(is_mark)) / rate
    fading = 10 ** (-0.5 + 0.5 * np.cos(2 * np.pi * seconds / 10))
    carrier = 10**0.5 * np.sin(2 * np.pi * (SPACE + 300) * seconds)
    cases = {f"{level} dB": noisy(clean, level, rate) for level in (20, -6, -8, -10)}
    cases["0 dB, mark fading by 20 dB"] = noisy(np.where(is_mark, fading, 1) * clean, 0, rate)
    cases["0 dB, space fading by 20 dB"] = noisy(np.where(is_mark, 1, fading) * clean, 0, rate)
    cases["-6 dB, carrier 10 dB up"] = noisy(clean + carrier, -6, rate)
    for name, (delay, spread) in PATHS.items():
        signal = faded(phase, delay, spread, rate)
        cases |= {f"{name} path, {level} dB": noisy(signal, level, rate) for level in (30, 10, 0)}
    print(f"{'character errors, %':30}{'given':>10}{'self-tuned':>12}{'minimodem':>12}")
    for name, signal in cases.items():
        save(path, signal, rate)
        given, tuned, theirs = (
            errors(text, output(command)) for command in commands(program, path)
        )
        print(f"{name:30}{given:10.2f}{tuned:12.2f}{theirs:12.2f}")

    phase = phases(keyed(text[:358], 48000), 48000)
    minutes = {"steady": np.sin(phase), "on a poor path": faded(phase, *PATHS["poor"], 48000)}
    print("processor seconds for an hour at 48 kHz")
    for name, minute in (minutes | {"noise alone": 0 * phase}).items():
        save(path, noisy(minute, 10, 48000), 48000, repeats=60)
        given, tuned, theirs = map(processor_time, commands(program, path))
        print(f"{name:30}{given:10.2f}{tuned:12.2f}{theirs:12.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prose", type=Path, help="any English text, such as a licence")
    parser.add_argument("telex", nargs="?", help="a binary, in place of a fresh build")
    options = parser.parse_args()
    if not options.prose.is_file():
        parser.error(f"{options.prose} is not a file")
    install("minimodem")
    with tempfile.TemporaryDirectory() as directory:
        compare(telex(options.telex), options.prose.read_text(), Path(directory, "signal.wav"))


if __name__ == "__main__":
    main()

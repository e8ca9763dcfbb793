#!/usr/bin/env python3
"""Tries `exchange audio:` with a modelled ED1000 machine, on PulseAudio null sinks.

The machine's tones are made here, and minimodem reads ours. The operator dials and types a message.
Then the sound server is killed and started again, and a call comes in. It takes about a minute.
"""

import argparse
import contextlib
import os
import re
import subprocess
import tempfile
import time
import wave
from collections.abc import Callable, Iterator
from pathlib import Path

import common

common.install_from_pypi("numpy")

import numpy as np

RATE, BAUD = 8000, 50
FIGS, LTRS = 0x1B, 0x1F
# The figures 7 and +, and the letters of HELLO.
NUMBER, HELLO = [FIGS, 0x07, 0x11], [LTRS, 0x14, 0x01, 0x12, 0x12, 0x18]
RAW = ["--channels=1", f"--rate={RATE}", "--latency-msec=50"]


def steady(is_mark: bool, seconds: float) -> list[bool]:
    """Levels, each of which lasts half an element."""
    return [is_mark] * round(seconds * BAUD * 2)


def typed(codes: list[int]) -> list[bool]:
    elements = [[False, *(bool(code >> bit & 1) for bit in range(5))] for code in codes]
    return [level for code in elements for level in [*np.repeat(code, 2), *steady(True, 0.15)]]


def tones(levels: list[bool]) -> bytes:
    frequency = np.repeat(np.where(levels, 3150, 2250), RATE // BAUD // 2)
    return bytes((np.sin(2 * np.pi * np.cumsum(frequency) / RATE) * 15000).astype("<i2").data)


@contextlib.contextmanager
def running(log: str, *command: str, **environment: str) -> Iterator[None]:
    with open(log, "wb") as file:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=file,
            env=os.environ | environment,
        )
        try:
            yield
        finally:
            process.kill()
            process.wait()


def expect(what: str, holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + 20
    while not holds():
        if time.monotonic() > deadline:
            raise SystemExit(f"FAILED: {what}\n{read('exchange.log')}")
        time.sleep(0.2)
    print(f"ok: {what}", flush=True)


def read(name: str) -> str:
    return Path(name).read_text(encoding="utf-8")


def port(log: str) -> str:
    expect(f"{log} names its port", lambda: "listening on" in read(log))
    return str(re.findall(r"listening on \S+:(\d+)", read(log))[0])


@contextlib.contextmanager
def sound_server() -> Iterator[None]:
    """Also records what the exchange sends to the machine."""
    socket = Path("socket").resolve()
    socket.unlink(missing_ok=True)
    modules = [f"module-native-protocol-unix auth-anonymous=1 socket={socket}"]
    modules += [f"module-null-sink sink_name={name} norewinds=1" for name in ("keys", "printer")]
    loads = [f"--load={module}" for module in modules]
    with running("pulse.log", "pulseaudio", "-n", "--exit-idle-time=-1", *loads):
        expect("the sound server starts", socket.exists)
        time.sleep(1)
        with running("printer.raw", "parec", "-d", "printer.monitor", *RAW):
            yield


def paper() -> str:
    with wave.open("printer.wav", "wb") as recording:
        recording.setparams((1, 2, RATE, 0, "NONE", ""))
        recording.writeframes(Path("printer.raw").read_bytes())
    modem = ["minimodem", "--rx", "-q", "-f", "printer.wav", "--baudot", "--stopbits", "1.5"]
    return subprocess.check_output([*modem, "-M", "700", "-S", "500", str(BAUD)], text=True)


def check(telex: str) -> None:
    with contextlib.ExitStack() as stack:
        stack.enter_context(running("friend.log", telex, "listen", "itelex://:0"))
        Path("book.csv").write_text(f"TNum,Host,Port\n7,127.0.0.1,{port('friend.log')}\n")
        exchange = [telex, "exchange", "audio:", "itelex://:0", "--profile", "ed1000", "--no-wru"]
        exchange += ["--answerback", "SHED", "--phonebook", "book.csv"]
        wiring = {"PULSE_SINK": "printer", "PULSE_SOURCE": "keys.monitor"}
        with sound_server():
            stack.enter_context(running("exchange.log", *exchange, **wiring))
            line = f"itelex://:{port('exchange.log')}"
            call = steady(False, 2) + steady(True, 4) + typed(NUMBER) + steady(True, 4)
            call += typed(HELLO) + steady(True, 2) + steady(False, 2)
            subprocess.run(["pacat", "-d", "keys", *RAW], input=tones(call), check=True)
            expect("the operator is told to go ahead", lambda: "GA" in paper())
            expect("the message arrives", lambda: "HELLO" in read("friend.log"))
            expect("space clears", lambda: "the operator cleared" in read("exchange.log"))
        expect("the loss is reported", lambda: "sound card failed" in read("exchange.log"))
        with sound_server():
            expect("the card is opened again", lambda: "is back" in read("exchange.log"))
            subprocess.run([telex, "send", line, "--text", "AGAIN"], check=True, timeout=60)
            expect("the next call prints", lambda: "AGAIN" in paper())
    print(read("exchange.log"), end="")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("telex", help="a build with the feature `audio`")
    telex = common.telex(parser.parse_args().telex)
    common.install("pulseaudio", "pulseaudio-utils", "libasound2-plugins", "minimodem")
    with tempfile.TemporaryDirectory() as work, contextlib.chdir(work):
        os.environ.update(HOME=work, XDG_RUNTIME_DIR=work, PULSE_SERVER=f"unix:{work}/socket")
        Path(".asoundrc").write_text("pcm.!default { type pulse }\n")
        check(telex)


if __name__ == "__main__":
    main()

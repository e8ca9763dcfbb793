#!/usr/bin/env python3
"""Runs the archives of `scripts/release --all`: Windows under Wine, and ARM under qemu.

The other end of every call is this computer's own build. It exits 1 at the first failure.
"""

import argparse
import contextlib
import json
import os
import re
import shutil
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from common import ROOT, install, run, set_up, telex

MESSAGE = "नमस्ते, வணக்கம் 42\n"
# IS 13194, table 2.
BHARAT, BHARAT_ISCII = "भारत", bytes([0xCB, 0xDA, 0xCF, 0xC2])
FAST = ["--baud", "300"]
PATIENCE = 120
# Rust's standard library needs this function, and Wine 8 lacks it.
PROCESS_PRNG = """
char __stdcall SystemFunction036(void *, unsigned long);
int __stdcall ProcessPrng(void *to, unsigned long long size) { return SystemFunction036(to, size); }
"""


@dataclass
class Build:
    """Its output goes through files, since Wine's server would hold a pipe open."""

    command: list[str]
    port: str = "./port"

    @contextlib.contextmanager
    def start(self, name: str, *arguments: str) -> Iterator[subprocess.Popen[bytes]]:
        with open(f"{name}.out", "wb") as out, open(f"{name}.err", "wb") as err:
            command = [*self.command, *arguments]
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
        try:
            yield process
        finally:
            process.terminate()
            process.wait()

    def run(self, *arguments: str, status: int = 0) -> str:
        with self.start("run", *arguments) as process:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(PATIENCE)
            if process.returncode != status:
                late = f" did not end in {PATIENCE} s" if process.returncode is None else ""
                raise SystemExit(f"FAILED: {' '.join(arguments)}{late}\n{read('run.err')}")
        return read("run.out") + read("run.err")

    @contextlib.contextmanager
    def serve(self, *arguments: str) -> Iterator[str]:
        """Gives the address that the command listens on."""
        with self.start("server", *arguments) as process:
            while not (found := re.search(r"listening on (\S+)\n", read("server.err"))):
                if process.poll() is not None:
                    raise SystemExit(f"FAILED: {' '.join(arguments)}\n{read('server.err')}")
                time.sleep(0.1)
            yield found[1]


def read(name: str | Path) -> str:
    return Path(name).read_text(encoding="utf-8")


def expect(what: str, wanted: str | bytes, got: str | bytes) -> None:
    if not (wanted in got if isinstance(wanted, str) and isinstance(got, str) else wanted == got):
        raise SystemExit(f"FAILED: {what}: wanted {wanted!r}, got {got!r}")
    print(f"  ok: {what}", flush=True)


def check_calls(build: Build, native: Build) -> None:
    send = ["letter.txt", "--verify", *FAST]
    with native.serve("listen", "tcp://:0", *FAST) as line:
        build.run("send", line, *send)
    expect("a TCP call to Linux", MESSAGE, read("server.out"))
    with build.serve("listen", "itelex://:0", "--spool", "spool", *FAST) as line:
        native.run("send", line, *send)
    expect("an i-Telex call from Linux", MESSAGE, read("server.out"))
    [text] = Path("spool").glob("*.txt")
    expect("the spool's text", MESSAGE.encode(), text.read_bytes())
    expect("its record", "passed", json.loads(read(text.with_suffix(".json")))["check"])

    with native.serve("listen", "pty:port", "--shift", "shared", *FAST):
        build.run("send", build.port, *send)
    expect("a serial call over a pty", MESSAGE, read("server.out"))
    missing = build.run("send", build.port + "9", "--text", "A", status=3)
    expect("a port that is not there", "no such port", missing)


def check(build: Build, native: Build) -> None:
    expect("the demo", "வணக்கம் தில்லி", build.run("demo", *FAST))
    Path("letter.txt").write_text(MESSAGE, encoding="utf-16", newline="\r\n")
    check_calls(build, native)
    Path("word").write_text(BHARAT, encoding="utf-8")
    build.run("convert", "--to", "iscii", "word", "-o", "word")
    expect("a conversion, in place", BHARAT_ISCII, Path("word").read_bytes())
    build.run("send", "wav:signal.wav", "--text", "CQ CQ DE TELEX")
    expect("a recording", "CQ CQ DE TELEX", native.run("listen", "wav:signal.wav"))
    shutil.copytree(ROOT / "sim/scenarios", "scenarios")
    expect("the scenarios", " 0 failed", build.run("sim", "run", "scenarios"))
    sweep = ["sim", "sweep", "--seeds", "2000"]
    expect("a sweep", "2000", build.run(*sweep).replace(",", ""))
    with build.serve("web", "--port", "0") as address:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        expect("the console's page", "telex console", direct.open(address).read().decode())


def unpack(archive: Path, into: Path) -> str:
    shutil.unpack_archive(archive, into)
    return str(
        next(
            path
            for path in into.rglob("telex*")
            if path.parent.name == "bin" or path.suffix == ".exe"
        )
    )


@contextlib.contextmanager
def under_wine(program: str) -> Iterator[Build]:
    install("wine", "wine64", "gcc-mingw-w64-x86-64")
    os.environ.update(WINEPREFIX=str(Path("wine").resolve()), WINEDEBUG="-all", LC_ALL="C.UTF-8")
    library = Path(program).with_name("bcryptprimitives.dll")
    compiler = ["x86_64-w64-mingw32-gcc", "-shared", "-xc", "-", "-o", str(library)]
    run(compiler, PROCESS_PRNG.encode())
    # A port above COM9 is the harder case.
    port = ["/v", "COM12", "/d", str(Path("port").resolve())]
    Build(["wine"]).run("reg", "add", r"HKLM\Software\Wine\Ports", *port)
    Build(["wineserver"]).run("--wait")
    try:
        yield Build(["wine", program], "COM12")
    finally:
        subprocess.run(["wineserver", "--kill"], check=False)


@contextlib.contextmanager
def under_qemu(processor: str, program: str) -> Iterator[Build]:
    debian = {"aarch64": "arm64", "arm": "armhf"}[processor]
    install(f"libasound2:{debian}", f"libgcc-s1:{debian}")
    set_up(ROOT / "scripts/newer-qemu")
    yield Build([str(ROOT / f"target/qemu/usr/bin/qemu-{processor}"), program])


def main() -> None:
    targets = {"aarch64": "aarch64-*.tar.gz", "arm": "armv7-*.tar.gz", "windows": "windows-*.zip"}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=targets)
    only: str | None = parser.parse_args().only

    def archive(pattern: str) -> Path:
        found = sorted((ROOT / "dist").glob(f"telex-*-{pattern}"))
        if not found:
            raise SystemExit(f"dist has no telex-*-{pattern}; run scripts/release --all")
        return found[-1]

    for name in [only] if only else targets:
        print(archive(targets[name]).name, flush=True)
        with tempfile.TemporaryDirectory() as work, contextlib.chdir(work):
            native = Build(
                [telex(unpack(archive("x86_64-*-linux-*.tar.gz"), Path(work, "native")))]
            )
            program = unpack(archive(targets[name]), Path(work, "foreign"))
            with under_wine(program) if name == "windows" else under_qemu(name, program) as build:
                check(build, native)


if __name__ == "__main__":
    main()

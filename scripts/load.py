#!/usr/bin/env python3
"""Loads one `telex listen` with 50-baud calls on loopback, and measures it. Linux only.

The callers are written here from the standard. Each asks for ISSCII-83, leaves DDDD unconfirmed
to time the listener's 2 s, takes its repeated request, and then delivers a message of its own.
"""

import argparse
import asyncio
import contextlib
import os
import random
import resource
import socket
import struct
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from common import telex

CODE_TIME = 0.150
WRU, HHHH, DDDD = b"\x1b\x09", b"\x1f\x14\x14\x14\x14", b"\x1f\x09\x09\x09\x09"
ANSWERBACK = b"\x1f\x08\x02\x03".ljust(20, b"\x1f")
# Has the kernel stamp what arrives, so that this script's own delays are not counted.
SO_TIMESTAMPNS = 35


def framed(data: bytes) -> bytes:
    return bytes(code for byte in data for code in (byte >> 4, 0x10 | byte & 0x0F))


class Caller:
    def __init__(self, port: int) -> None:
        self.socket = socket.create_connection(("127.0.0.1", port))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        self.socket.setblocking(False)

    async def send(self, codes: bytes) -> float:
        """Sends at 50 baud, and returns when the last code went."""
        for code in codes:
            await asyncio.sleep(CODE_TIME)
            sent_at = time.time()
            self.socket.send(bytes([code]))
        return sent_at

    async def receive(self, count: int) -> tuple[bytes, float]:
        """Returns that many codes, and when the first of them arrived."""
        loop = asyncio.get_running_loop()
        readable = asyncio.Event()
        loop.add_reader(self.socket, readable.set)
        await readable.wait()
        loop.remove_reader(self.socket)
        codes, ancillary, _, _ = self.socket.recvmsg(1, 64)
        seconds, nanoseconds = struct.unpack("qq", ancillary[0][2])
        await asyncio.sleep(CODE_TIME * (count - 1))
        while len(codes) < count:
            codes += await loop.sock_recv(self.socket, count - len(codes)) or b"?"
        return codes, seconds + nanoseconds / 1e9

    async def expect(self, wanted: bytes) -> float:
        codes, arrived_at = await self.receive(len(wanted))
        if codes != wanted:
            raise ConnectionError(f"expected {wanted.hex(' ')} and got {codes.hex(' ')}")
        return arrived_at

    async def call(self, number: int, delay: float) -> float:
        """Delivers a message, and returns how late the listener's timer was."""
        await asyncio.sleep(delay)
        await self.send(HHHH)
        identified_at = await self.expect(DDDD)
        repeated_at = await self.expect(HHHH)
        await self.send(DDDD)
        await self.expect(framed(b"OK"))
        await self.send(framed(b"\xb8 %05d\r\n\xa5\xa5" % number))
        await self.expect(WRU)
        await self.send(ANSWERBACK + WRU)
        await self.receive(20)
        return repeated_at - (identified_at + len(DDDD) * CODE_TIME + 2)


async def nuisance(port: int, kind: int) -> None:
    """Sends noise, floods WRU, floods requests, or never speaks. None of them ever reads."""
    data = [random.Random(kind).randbytes(4096), WRU * 2048, HHHH * 800, b""][kind % 4]
    caller = Caller(port)
    with caller.socket, contextlib.suppress(ConnectionError):
        while True:
            await asyncio.get_running_loop().sock_sendall(caller.socket, data)
            await asyncio.sleep(0.02)


def status(pid: int) -> tuple[float, float]:
    """The process's peak memory in MB, and the processor time that it has used in seconds."""
    peak = Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]
    ticks = Path(f"/proc/{pid}/stat").read_text().split()[13:15]
    return int(peak) / 1000, sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


@contextlib.contextmanager
def callers(port: int, count: int) -> Iterator[list[Caller]]:
    connected = [Caller(port) for _ in range(count)]
    yield connected
    for caller in connected:
        caller.socket.close()


async def measure(calls: int, nuisances: int) -> bool:
    with tempfile.TemporaryFile() as paper, tempfile.NamedTemporaryFile() as log:
        command = [telex(), "listen", "tcp://127.0.0.1:0", "--max-calls", str(calls + nuisances)]
        listener = await asyncio.create_subprocess_exec(*command, stdout=paper, stderr=log.file)
        await asyncio.sleep(1)
        port = int(Path(log.name).read_text().rsplit(":", 1)[1])
        _, started = status(listener.pid)
        await asyncio.sleep(3)
        idle = status(listener.pid)[1] - started

        others = [asyncio.create_task(nuisance(port, kind)) for kind in range(nuisances)]
        with callers(port, calls) as connected:
            work = (
                caller.call(number, 10 * number / calls) for number, caller in enumerate(connected)
            )
            results = await asyncio.gather(
                *(asyncio.wait_for(call, 120) for call in work), return_exceptions=True
            )
            memory, used = status(listener.pid)
        for task in others:
            task.cancel()
        listener.terminate()
        await listener.wait()
        paper.seek(0)
        printed = set(paper.read().decode().split("\n"))

    late = sorted(result * 1e3 for result in results if isinstance(result, float))
    for failure in [result for result in results if isinstance(result, BaseException)][:3]:
        print(repr(failure), file=sys.stderr)
    delivered = sum(f"क {number:05d}" in printed for number in range(calls))
    timers = " | ".join(f"{late[int(share * (len(late) - 1))]:.1f} ms" for share in (0.5, 0.99))
    print(
        f"| {calls} | {nuisances} | {delivered} | {memory:.0f} MB | {timers} | {used:.1f} s | {idle:.2f} s |",
        flush=True,
    )
    return delivered == len(late) == calls


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=5000)
    calls: int = parser.parse_args().calls
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    print(
        "| calls | nuisances | delivered | peak memory | timers late, median | 99th percentile | CPU | CPU in 3 s of waiting |"
    )
    print("|---" * 8 + "|")
    results = [asyncio.run(measure(*load)) for load in [(100, 0), (calls, 0), (100, 40)]]
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()

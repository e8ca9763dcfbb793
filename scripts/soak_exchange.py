#!/usr/bin/env python3
"""Makes many calls to `telex exchange` over real sockets, and prints its memory and descriptors.

A third of the calls end badly: with a reset, or in the middle of a packet.
Usage: scripts/soak_exchange.py [CALLS]
"""

import os
import pty
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import time
import tty
from pathlib import Path

from common import telex

DIRECT_DIAL = bytes([1, 1, 0])
# LTRS R Y, which read the same in either bit order.
TEXT = bytes([0x1F, 0x0A, 0x15])


def read_paper(machine: int, paper: bytearray) -> None:
    while True:
        paper.extend(os.read(machine, 4096))


def call(port: int, number: int, paper: bytearray) -> None:
    paper.clear()
    with socket.create_connection(("127.0.0.1", port), timeout=10) as line:
        line.sendall(DIRECT_DIAL + bytes([2, len(TEXT)]) + TEXT)
        deadline = time.monotonic() + 10
        while TEXT[1:] not in paper:
            if time.monotonic() > deadline:
                sys.exit(f"call {number} was not printed")
            time.sleep(0.001)
        if number % 6 == 0:
            line.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        else:
            line.sendall(bytes([2, 9, 1] if number % 6 == 3 else [3, 0]))


def usage(process: int) -> str:
    status = Path(f"/proc/{process}/status").read_text()
    resident = status.split("VmRSS:")[1].split()[0]
    return f"{resident} kB, {len(os.listdir(f'/proc/{process}/fd'))} descriptors"


def main(calls: int) -> None:
    machine, adapter = pty.openpty()
    tty.setraw(adapter)
    paper = bytearray()
    threading.Thread(target=read_paper, args=(machine, paper), daemon=True).start()
    with tempfile.TemporaryDirectory() as spool:
        command = [telex(), "exchange", os.ttyname(adapter), "itelex://:0", "--spool", spool]
        exchange = subprocess.Popen(
            [*command, "--baud", "0", "--no-wru"], stderr=subprocess.PIPE, text=True
        )
        try:
            assert exchange.stderr
            port = int(exchange.stderr.readline().rsplit(":", 1)[1])
            for number in range(1, calls + 1):
                call(port, number, paper)
                if not (logged := exchange.stderr.readline()).startswith("call from"):
                    sys.exit(f"call {number}: {logged}")
                if number % max(calls // 10, 1) == 0:
                    print(f"after {number} calls: {usage(exchange.pid)}")
        finally:
            exchange.terminate()
            exchange.wait()


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)

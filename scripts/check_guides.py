#!/usr/bin/env python3
"""Runs every command of the walk-throughs in docs/guide, and compares what each prints.

The commands run as written, at a real line's speed, but on free ports. A line of output that a
page shows must come, in order; `…` stands for anything, and times are not compared.
"""

import argparse
import os
import pty
import re
import shlex
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import common
from common import ROOT

SERVERS = ("listen", "bridge", "web")
# What the owner of a sound machine answers to probe's five questions.
PROBE_ANSWERS = "y\n=\n1\nI\n0\n"
PATIENCE = 180


class Mismatch(Exception):
    pass


def with_free_ports(page: str) -> str:
    with ExitStack() as held:
        for port in set(re.findall(r"127\.0\.0\.1:(\d+)", page)):
            free = held.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
            page = page.replace(f"127.0.0.1:{port}", f"127.0.0.1:{free}")
    return page


def steps(page: str) -> Iterator[tuple[str, list[str]]]:
    """Each command with the output shown for it. Output with no command is a server's."""
    for match in re.finditer(
        r"`(telex (?:ports|profiles|web))`|((?:^ {4}.*\n\n?)+)", page, re.MULTILINE
    ):
        command = match[1] or ""
        shown: list[str] = []
        for line in (match[2] or "").splitlines():
            if found := re.fullmatch(r" {4}(?:\$ )?(telex .*)", line):
                if command:
                    yield command, shown
                command, shown = found[1], []
            elif line.strip():
                shown.append(line.strip())
        yield command, shown


def missing(shown: list[str], output: str) -> str | None:
    lines = iter(output.splitlines())
    for wanted in shown:
        pattern = re.escape(" ".join(wanted.split())).replace("…", ".*")
        pattern = re.sub(r"\d+\\\.\d{3}s", r"[0-9.]+s", pattern)
        if wanted != "…" and not any(re.fullmatch(pattern, " ".join(x.split())) for x in lines):
            return wanted
    return None


def eventually(what: str, is_done: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 60
    while not is_done():
        if time.monotonic() > deadline:
            raise Mismatch(f"this never came: {what}")
        time.sleep(0.1)


class Reader:
    """Somebody who follows one page, in a directory of their own."""

    def __init__(self, telex: Path, home: Path) -> None:
        self.home = home
        self.servers: dict[str, subprocess.Popen[bytes]] = {}
        (home / "bin").mkdir()
        (home / "bin/telex").symlink_to(telex)
        (home / "bin/python3").symlink_to(sys.executable)
        (home / "examples").symlink_to(ROOT / "examples")
        self.env = {**os.environ, "PATH": f"{home}/bin:{os.environ['PATH']}", "NO_COLOR": "1"}

    def said_by(self, server: str) -> str:
        return (self.home / f"{server}.log").read_text()

    def stop(self, server: str) -> None:
        if process := self.servers.pop(server, None):
            process.terminate()
            process.wait()

    def serve(self, words: list[str], shown: list[str]) -> None:
        name = words[1]
        self.stop(name)
        if name == "web":
            words += ["--port", "0"]
        with (self.home / f"{name}.log").open("w") as log:
            self.servers[name] = subprocess.Popen(
                words, cwd=self.home, env=self.env, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        eventually(f"a line from {name}", lambda: "\n" in self.said_by(name))
        eventually(f"{shown} from {name}", lambda: not missing(shown, self.said_by(name)))
        if name == "web":
            address = re.findall(r"http://\S+", self.said_by(name))[0]
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address).close()
        if self.servers[name].poll() is not None:
            raise Mismatch(f"{name} ended: {self.said_by(name)}")

    def chat(self, words: list[str]) -> None:
        keys, end = pty.openpty()
        with (self.home / "chat.log").open("w") as log:
            chat = subprocess.Popen(
                words, cwd=self.home, env=self.env, stdin=end, stdout=log, stderr=log
            )
        self.servers["chat"] = chat
        time.sleep(2)
        os.write(keys, b"HELLO THERE\r")
        eventually("the line typed in chat", lambda: "HELLO THERE" in self.said_by("listen"))
        # Ctrl-T q would cut the line end short, and chat would say so.
        os.write(keys, b"\x04")
        if chat.wait(PATIENCE):
            raise Mismatch(f"chat failed: {self.said_by('chat')}")

    def run(self, command: str, shown: list[str]) -> None:
        words = shlex.split(command)
        if not words:
            eventually(f"{shown} from listen", lambda: not missing(shown, self.said_by("listen")))
        elif words[1] in SERVERS:
            self.serve(words, shown)
        elif words[1] == "chat":
            self.chat(words)
        else:
            answers = PROBE_ANSWERS if words[1] == "probe" else ""
            done = subprocess.run(
                words,
                cwd=self.home,
                env=self.env,
                input=answers,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                timeout=PATIENCE,
                check=False,
            )
            status = int(any(re.search(r"\b[1-9]\d* failed", line) for line in shown))
            lacking = missing([line for line in shown if line not in answers.split()], done.stdout)
            if lacking or done.returncode != status:
                problem = f"did not print `{lacking}`" if lacking else f"exited {done.returncode}"
                raise Mismatch(f"`{command}` {problem}:\n{done.stdout}")


def follow(telex: Path, path: Path) -> bool:
    page = with_free_ports(path.read_text())
    with tempfile.TemporaryDirectory() as home:
        reader = Reader(telex, Path(home))
        for name, text in re.findall(r"as `(\S+)`:\n\n```telex\n(.*?)```", page, re.DOTALL):
            (reader.home / name).write_text(text)
        try:
            for command, shown in steps(re.sub(r"```.*?```", "", page, flags=re.DOTALL)):
                reader.run(command, shown)
        except (Mismatch, subprocess.TimeoutExpired) as error:
            print(f"{path.name}: {error}")
            return False
        finally:
            for server in list(reader.servers):
                reader.stop(server)
    print(f"{path.name}: every command did as the page says")
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("telex", help="the binary to run")
    parser.add_argument("pages", type=Path, nargs="*", help="these only, in place of every page")
    options = parser.parse_args()
    telex = Path(common.telex(options.telex))
    pages = options.pages or sorted((ROOT / "docs/guide").glob("*.md"))
    with ThreadPoolExecutor(len(pages)) as pool:
        sys.exit(not all(list(pool.map(lambda page: follow(telex, page), pages))))


if __name__ == "__main__":
    main()

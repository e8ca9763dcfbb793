#!/usr/bin/env python3
"""An automatic bilingual telex machine, for `telex check exec:...`. It has no paper or keyboard.

Its one argument is its timeout in seconds, which the standard says is 2.
"""

import sys

SECOND = 1_000_000
LTRS, FIGS, WRU = [0x1F], [0x1B], [0x1B, 0x09]
HHHH, ZHHH, DDDD = [0x14] * 4, [0x11] + [0x14] * 3, [0x09] * 4
OK, CHANGE_BACK = [0x04, 0x1F, 0x04, 0x1B], [0x0A, 0x15] * 2
ANSWERBACK = [0x1F, 0x08, 0x02, 0x09, 0x01, 0x1C, 0x18, 0x1F]  # LTRS CR LF D E M O LTRS


class Machine:
    def __init__(self, timeout: int) -> None:
        self.timeout = timeout
        self.now = self.code_time = self.free_at = self.requests = 0
        self.state, self.shift = "ita2", LTRS
        self.recent: list[int] = []
        self.deadline: int | None = None

    def enter(self, state: str, codes: list[int], timeout: int | None = None) -> None:
        """Sends `codes` and changes state. A timer runs from the end of the last code."""
        print("send", *(f"{code:02X}" for code in codes))
        self.free_at = max(self.free_at, self.now) + len(codes) * self.code_time
        self.state, self.recent, self.shift = state, [], LTRS
        self.deadline = None if timeout is None else self.free_at + timeout

    def request(self) -> None:
        self.requests += 1
        self.enter("requesting", LTRS + HHHH, self.timeout)

    def operate(self, command: str) -> None:
        if command == "wru" and self.state == "ita2":
            self.enter("ita2", WRU)
        elif command == "enter isscii83" and self.state == "ita2":  # H-2.1
            self.requests = 0
            self.request()
        elif command == "leave" and self.state == "isscii83":  # H-2.7
            self.enter("ita2", CHANGE_BACK)
        else:
            print("cannot")

    def receive(self, code: int) -> None:
        self.recent = [*self.recent[-3:], code]
        self.shift = [code] if [code] in (LTRS, FIGS) else self.shift
        letters = self.recent if self.shift == LTRS else []
        if self.state == "ita2" and [*self.shift, code] == WRU:
            self.enter("ita2", ANSWERBACK)
        elif self.state == "ita2" and letters in (HHHH, ZHHH):  # H-2.2, H-4.4
            self.enter("identified", LTRS + DDDD, self.timeout)
        elif self.state == "requesting" and letters == DDDD:  # H-2.3
            self.enter("isscii83", OK)
        elif self.state == "identified" and self.recent == OK:  # H-2.5
            self.enter("isscii83", [])
        elif self.state == "isscii83" and self.recent == CHANGE_BACK:  # H-2.8
            self.enter("asking", WRU, 5 * SECOND)
        elif self.state == "asking" and code not in (0x00, 0x1B, 0x1F):  # H-2.9
            self.enter("ita2", [])

    def time_out(self) -> None:
        if self.state == "requesting" and self.requests < 3:  # H-2.4
            self.request()
        else:  # H-2.4, H-2.6
            if self.state == "asking":  # H-2.10
                print("clear")
            self.enter("ita2", [])


def main() -> None:
    machine = Machine(round(float(sys.argv[1] if len(sys.argv) > 1 else 2) * SECOND))
    for line in sys.stdin:
        time, what, *words = line.split()
        machine.now = int(time)
        if what == "call":
            machine.code_time = int(words[1])
        elif what == "do":
            machine.operate(" ".join(words))
        elif what == "code":
            machine.receive(int(words[0], 16))
        elif machine.deadline is not None and machine.now >= machine.deadline:
            machine.time_out()
        print("wait" if machine.deadline is None else f"wait {machine.deadline}", flush=True)


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""A bilingual telex machine that answers calls, for `telex check exec:...`.

Its one argument is its timeout in seconds, which the standard says is 2.
"""

import sys
from collections.abc import Iterable

SECOND = 1_000_000
WRU, HHHH, DDDD = [0x1B, 0x09], [0x14] * 4, [0x1F] + [0x09] * 4
ZHHH, OK, CHANGE_BACK = [0x11] + [0x14] * 3, [0x04, 0x1F, 0x04, 0x1B], [0x0A, 0x15] * 2
ANSWERBACK = [0x1F, 0x08, 0x02, 0x09, 0x01, 0x1C, 0x18, 0x1F]  # LTRS CR LF D E M O LTRS


def send(codes: Iterable[int]) -> None:
    print("send", *(f"{code:02X}" for code in codes))


def main(timeout: int) -> None:
    state, code_time = "ita2", 0
    recent: list[int] = []
    deadline: int | None = None
    for line in sys.stdin:
        time, what, *words = line.split()
        now = int(time)
        if what == "call":
            code_time = int(words[1])
        elif what == "do":
            print("cannot")
        elif what == "tick" and deadline is not None and now >= deadline:
            if state == "asking":
                print("clear")  # H-2.10
            state, deadline = "ita2", None  # H-2.6
        elif what == "code":
            recent = [*recent[-3:], int(words[0], 16)]
            if state == "ita2" and recent[-2:] == WRU:
                send(ANSWERBACK)
            elif state == "ita2" and recent in (HHHH, ZHHH):  # H-2.2, H-4.4
                send(DDDD)
                state, deadline = "flashing", now + len(DDDD) * code_time + timeout
            elif state == "flashing" and recent == OK:  # H-2.5
                state, deadline = "isscii83", None
            elif state == "isscii83" and recent == CHANGE_BACK:  # H-2.8
                send(WRU)
                state, deadline = "asking", now + 5 * SECOND
            elif state == "asking":  # H-2.9
                state, deadline = "ita2", None
        print("wait" if deadline is None else f"wait {deadline}", flush=True)


if __name__ == "__main__":
    main(round(float(sys.argv[1] if len(sys.argv) > 1 else 2) * SECOND))

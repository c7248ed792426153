"""A progress bar: one line that is rewritten on a terminal, a few lines in a log."""

import os
from typing import TextIO

BAR_WIDTH = 20
LINES_IN_A_LOG = 4


class Progress:
    def __init__(self, label: str, steps: int, stream: TextIO) -> None:
        self._label = label
        self._steps = steps
        self._stream = stream
        self._done = 0

    def __enter__(self) -> "Progress":
        if self._stream.isatty():
            self._rewrite()
        return self

    def __exit__(self, *exception: object) -> None:
        if self._stream.isatty():
            print(file=self._stream, flush=True)

    def advance(self) -> None:
        self._done += 1
        if self._stream.isatty():
            self._rewrite()
        elif (LINES_IN_A_LOG * self._done // self._steps
              > LINES_IN_A_LOG * (self._done - 1) // self._steps):
            print(self._line(), file=self._stream, flush=True)

    def _line(self) -> str:
        bar = "#" * (BAR_WIDTH * self._done // self._steps)
        return f"{self._label} [{bar:.<{BAR_WIDTH}}] {100 * self._done // self._steps:3}%"

    def _rewrite(self) -> None:
        # A carriage return cannot go back over a line that has wrapped.
        width = os.get_terminal_size(self._stream.fileno()).columns or 80
        print("\r" + self._line()[-max(width - 1, 1):], end="", file=self._stream, flush=True)

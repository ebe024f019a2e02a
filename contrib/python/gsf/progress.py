"""Shows how far a long call has come."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Callable, Optional, Union

from .library import core

#: Gets the stage, the fraction done and the seconds left; a negative number is not known.
Callback = Callable[[str, float, float], object]
Progress = Union[bool, Callback]


class ProgressLine:
    """One live line on a terminal or in a notebook, and a plain line now and then in a log."""

    def __init__(self) -> None:
        self.is_live = sys.stderr.isatty() or "ipykernel" in sys.modules
        self.start = time.monotonic()
        self.next_output = 1.
        self.width = 0

    def __call__(self, stage: str, fraction: float, seconds_left: float) -> None:
        elapsed = time.monotonic() - self.start
        if elapsed < self.next_output:
            return
        self.next_output = elapsed + (0.25 if self.is_live else min(max(elapsed / 2, 2), 300))
        line = f"{stage}: " + (f"{int(100 * fraction)}%" if fraction >= 0 else
                               f"{core().duration_text(elapsed)} so far")
        if seconds_left > 0:
            line += f", about {core().duration_text(seconds_left)} remaining"
        if self.is_live:
            self.width = max(self.width, len(line))
        print("\r" + line.ljust(self.width) if self.is_live else line + "\n", end="",
              file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)


@contextmanager
def shown(progress: Progress) -> Iterator[Optional[Callback]]:
    """The callback for a `progress` argument: True, False or a function."""
    if callable(progress):
        yield progress
    elif not progress or sys.stderr is None:
        yield None
    else:
        line = ProgressLine()
        try:
            yield line
        finally:
            line.clear()

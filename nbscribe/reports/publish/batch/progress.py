import sys

_WIDTH = 24


class Progress:
    """A bar on a terminal, and a line for each step in a log."""

    def __init__(self, total: int, is_quiet: bool) -> None:
        self._total = total
        self._done = 0
        self._is_quiet = is_quiet
        self._has_bar = sys.stderr.isatty() and not is_quiet
        self._draw()

    def say(self, message: str) -> None:
        self.clear()
        print(message, file=sys.stderr, flush=True)
        self._draw()

    def advance(self, message: str) -> None:
        self._done += 1
        if not self._is_quiet:
            self.say(message if self._has_bar else f"{self._bar()} {message}")

    def clear(self) -> None:
        if self._has_bar:
            print(f"\r{' ' * len(self._bar())}\r", end="", file=sys.stderr, flush=True)

    def _draw(self) -> None:
        if self._has_bar:
            print(f"\r{self._bar()}", end="", file=sys.stderr, flush=True)

    def _bar(self) -> str:
        filled = "#" * (_WIDTH * self._done // self._total)
        return f"[{filled:-<{_WIDTH}}] {self._done}/{self._total}"

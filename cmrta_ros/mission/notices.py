"""What the operator is to be told."""

from collections import deque
from typing import Literal

Level = Literal["info", "warning", "error"]

_MOST_PROBLEMS = 100
_MOST_LINES = 1000
_LONGEST_TEXT = 600


class Notices:
    """Lines for the log, and the problems that stand, each under the name of its source."""

    def __init__(self) -> None:
        self.problems: dict[str, tuple[Level, str]] = {}
        self._lines: deque[tuple[Level, str]] = deque(maxlen=_MOST_LINES)

    def log(self, text: str, level: Level = "info") -> None:
        self._lines.append((level, printable(text)))

    def raise_problem(self, source: str, text: str, level: Level = "warning") -> None:
        """Keep a problem until it is cleared. It is logged once, however often it is raised."""
        problem = (level, printable(text))
        if self.problems.pop(source, None) != problem:
            self._lines.append(problem)
        self.problems[source] = problem
        if len(self.problems) > _MOST_PROBLEMS:
            del self.problems[next(iter(self.problems))]

    def clear(self, source: str) -> None:
        self.problems.pop(source, None)

    def take_lines(self) -> list[tuple[Level, str]]:
        lines = list(self._lines)
        self._lines.clear()
        return lines


def printable(text: str) -> str:
    """Shorten `text`, and spell out what a terminal would take as a command."""
    if len(text) > _LONGEST_TEXT:
        text = text[:_LONGEST_TEXT] + "..."
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)

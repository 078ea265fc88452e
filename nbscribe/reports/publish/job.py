import html
from dataclasses import dataclass, field

from nbscribe.inputs import Unreadable
from nbscribe.reports.problems import Problem
from nbscribe.reports.shown import Shown

from .errors import Refusal
from .files import Files
from .options import Options
from .tools import Tools
from .tree import Slots


@dataclass
class Job:
    """What the steps of making one report share."""

    options: Options
    shown: Shown
    files: Files
    tools: Tools
    slots: Slots = field(default_factory=Slots)
    #: The index of the cell that is being written.
    cell: int | None = None
    #: Missing, failed and outdated results.
    doubts: list[Problem] = field(default_factory=list)
    #: References and citations that lead nowhere.
    broken: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    #: The first cell that has each formula, by its TeX, and each image, by its name.
    sources: dict[str, int | None] = field(default_factory=dict)

    def warn(self, reason: str, subject: str | None = None) -> None:
        self.warnings.append(Problem(reason, self.cell, subject))

    def note(self, subject: str, reason: str) -> str:
        """Warn that something is left out, and give the HTML that tells the reader so."""
        return f"<em>{html.escape(self.note_text(subject, reason))}</em>"

    def note_text(self, subject: str, reason: str) -> str:
        self.warn(f"{subject} is not shown: {reason}")
        return f"[{subject[0].upper()}{subject[1:]} is not shown: {reason}]"

    def read_option(self, option: str, name: str, *suffixes: str) -> bytes:
        """A file that the front matter names. The report cannot do without it."""
        try:
            if not name.lower().endswith(suffixes):
                raise Unreadable(f"its name must end in {' or '.join(suffixes)}")
            return self.files.read(name)
        except Unreadable as error:
            raise Refusal(f"cell 1: {option}: {name}: {error}") from None

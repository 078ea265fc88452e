from dataclasses import dataclass

from nbformat import NotebookNode

from nbscribe.syntax.lookalikes import find_lookalikes

_MAX_REASON_LENGTH = 1000
_NOT_LIVE = {
    "wrapped": "it is not evaluated, because an expression must be on one line",
    "markup": "it is not evaluated in a link's target, an image's description or an HTML tag",
}


@dataclass(frozen=True)
class Problem:
    """Something in a notebook that its author should hear about."""

    reason: str
    #: The index of the cell; people are told its number.
    cell: int | None = None
    #: The text that it is about, such as an expression.
    subject: str | None = None

    def __str__(self) -> str:
        where = None if self.cell is None else f"cell {self.cell + 1}"
        return ": ".join(filter(None, [where, self.subject, self.reason[:_MAX_REASON_LENGTH]]))


def lookalikes(cell: NotebookNode, index: int) -> list[Problem]:
    """What a cell's author probably takes for an expression, but is none."""
    found = find_lookalikes(cell.source) if cell.cell_type == "markdown" else []
    return [Problem(_NOT_LIVE[item.reason], index, " ".join(item.text.split())) for item in found]

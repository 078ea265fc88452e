from dataclasses import dataclass

_MAX_REASON_LENGTH = 1000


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

"""What a cell has stored for an expression, and what a reader should be warned of."""

from nbformat import NotebookNode

from nbscribe.values import Display, describe_failure, read_value
from nbscribe.verdict import CellJudge


def look_up(
    cell: NotebookNode, text: str, judge: CellJudge | None
) -> tuple[list[Display], str | None]:
    """What there is to show for the expression written as `text`, and what is wrong with it."""
    attachment = cell.get("attachments", {}).get(text)
    value = read_value(attachment)
    if value is None:
        unreadable = "its value is damaged or from a newer nbscribe"
        return [], unreadable if attachment else "it has no stored value"
    if failure := judge.failure(value) if judge else describe_failure(value):
        return [], failure
    return value["displays"], judge.value(attachment) if judge else None

"""What a cell has stored for an expression, and what a reader should be warned of."""

from nbformat import NotebookNode

from nbscribe.origin import CodeAbove
from nbscribe.values import Display, describe_failure, read_value


def look_up(cell: NotebookNode, text: str, above: CodeAbove) -> tuple[list[Display], str | None]:
    """What there is to show for the expression written as `text`, and what is wrong with it."""
    attachment = cell.get("attachments", {}).get(text)
    value = read_value(attachment)
    if value is None:
        unreadable = "its value is damaged or from a newer nbscribe"
        return [], unreadable if attachment else "it has no stored value"
    if failure := describe_failure(value):
        return [], failure
    return value["displays"], above.why_outdated(attachment)

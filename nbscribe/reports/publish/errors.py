from nbformat import NotebookNode

from nbscribe.reports.arguments import Exit, Failure
from nbscribe.reports.problems import Problem
from nbscribe.verdict import Conflicted, refuse_conflicts


class Refusal(Failure):
    """No report can be made of the notebook as it is."""

    def __init__(self, reason: str, problems: list[Problem] | None = None) -> None:
        super().__init__(Exit.FAILED, reason)
        self.problems = problems or []


def check_resolved(notebook: NotebookNode) -> None:
    """Not even a draft is made of a conflict, so the refusal lists no problems to pass over."""
    try:
        refuse_conflicts(notebook)
    except Conflicted as error:
        raise Refusal(str(error)) from None

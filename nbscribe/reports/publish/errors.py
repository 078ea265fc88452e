from nbscribe.reports.arguments import Exit, Failure
from nbscribe.reports.problems import Problem


class Refusal(Failure):
    """No report can be made of the notebook as it is."""

    def __init__(self, reason: str, problems: list[Problem] | None = None) -> None:
        super().__init__(Exit.FAILED, reason)
        self.problems = problems or []

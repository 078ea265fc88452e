"""Makes one report for the server, in a process that can be ended at any time.

It reads its task from standard input, and answers in lines of JSON.
"""

import base64
import json
import sys
from pathlib import Path

from nbscribe.launcher import prepare_process


def main() -> None:
    prepare_process()
    from nbscribe.reports.arguments import Failure
    from nbscribe.reports.notebookfile import from_json

    from .errors import Refusal
    from .files import Files
    from .report import make_report

    # What a chart's converter prints must not mix with the answers.
    answers, sys.stdout = sys.stdout, sys.stderr

    def answer(**fields: object) -> None:
        print(json.dumps(fields), file=answers, flush=True)

    task = json.load(sys.stdin.buffer)
    file = Path(task["root"], task["path"])
    try:
        report = make_report(
            from_json(task["content"]),
            task["format"],
            Files(file.parent, Path(task["root"]), task["allows_hidden"]),
            name=file.stem,
            is_draft=task["draft"],
            on_step=lambda step: answer(step=step),
        )
    except Failure as failure:
        problems = failure.problems if isinstance(failure, Refusal) else []
        answer(error=str(failure), problems=[*map(str, problems)])
    else:
        content = base64.b64encode(report.content).decode()
        answer(content=content, problems=[*map(str, report.warnings)])


if __name__ == "__main__":
    main()

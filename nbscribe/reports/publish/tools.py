"""Runs pandoc and Typst, each in a process that can be timed out and sees only a work folder."""

import json
import os
import subprocess
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from nbscribe.reports.arguments import Exit, Failure

from .errors import Refusal

MAX_SECONDS = 300

_TYPESET = """
import json, sys, typst
fonts, errors = typst.Fonts(), []
for source, output in json.load(sys.stdin):
    try:
        typst.compile(source, output, root="typst", font_paths=fonts, ppi=200)
        errors.append(None)
    except RuntimeError as error:
        errors.append(getattr(error, "diagnostic", None) or str(error))
print(json.dumps(errors))
"""


@cache
def find_pandoc() -> Path:
    """The pandoc of the extra `render`. One on PATH may be too old for its Typst."""
    package = find_spec("pypandoc")
    name = "pandoc.exe" if os.name == "nt" else "pandoc"
    program = Path(package.origin).parent / "files" / name if package and package.origin else None
    if program is None or not program.is_file() or find_spec("typst") is None:
        raise Failure(
            Exit.UNAVAILABLE,
            "reports need pandoc and Typst. Run: pip install 'nbscribe[render]' "
            "(in a checkout: pip install '.[render]')",
        )
    return program


class Tools:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        #: All that Typst can read.
        self.typst_root = folder / "typst"
        self.typst_root.mkdir()
        #: What pandoc has warned of, as its log has it.
        self.warnings: list[dict[str, Any]] = []

    def pandoc(self, source: str | bytes, *arguments: str) -> bytes:
        log = self.folder / "log.json"
        # The data folder would otherwise be the user's, with templates of its own.
        flags = ["--sandbox", "--data-dir=.", "--quiet", f"--log={log.name}", *arguments]
        content = source.encode(errors="replace") if isinstance(source, str) else source
        output = self._run("pandoc", [str(find_pandoc()), *flags], content)
        entries = json.loads(log.read_bytes())
        self.warnings += [entry for entry in entries if entry["verbosity"] == "WARNING"]
        return output

    def typeset(self, sources: list[str], suffix: str) -> list[bytes | str]:
        """For each Typst document, the file that it gives or the error that it has."""
        jobs = [(f"typst/nbscribe-{n}.typ", f"typeset-{n}{suffix}") for n in range(len(sources))]
        for (name, _), source in zip(jobs, sources, strict=True):
            (self.folder / name).write_text(source, encoding="utf-8", errors="replace")
        answer = self._run("Typst", [sys.executable, "-c", _TYPESET], json.dumps(jobs).encode())
        return [
            error or (self.folder / output).read_bytes()
            for (_, output), error in zip(jobs, json.loads(answer), strict=True)
        ]

    def keep(self, name: str, content: bytes) -> str:
        """Put a file where pandoc finds it, and give its name."""
        (self.folder / name).write_bytes(content)
        return name

    def _run(self, name: str, command: list[str], content: bytes) -> bytes:
        try:
            done = subprocess.run(
                command, input=content, capture_output=True, cwd=self.folder, timeout=MAX_SECONDS
            )
        except subprocess.TimeoutExpired:
            raise Refusal(f"{name} took more than {MAX_SECONDS} seconds") from None
        if done.returncode:
            raise Refusal(f"{name} failed: {done.stderr.decode(errors='replace').strip()[-1000:]}")
        return done.stdout

"""The server's side of worker.py."""

import asyncio
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path

from .tools import MAX_SECONDS


class ReportProcess:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._is_ended = False

    async def answers(self, task: dict[str, object]) -> AsyncIterator[bytes]:
        """Lines of JSON: some with a `step`, and then one with `content` or an `error`."""
        with tempfile.TemporaryDirectory(prefix="nbscribe-", ignore_cleanup_errors=True) as folder:
            file = Path(folder, "task.json")
            await asyncio.to_thread(lambda: file.write_text(json.dumps(task)))
            if self._is_ended:
                return
            with file.open("rb") as stream:
                # In an empty folder, or Python would import what lies beside the notebook.
                self._process = process = subprocess.Popen(
                    [sys.executable, "-m", "nbscribe.reports.publish.worker"],
                    stdin=stream,
                    stdout=subprocess.PIPE,
                    cwd=folder,
                    env={**os.environ, "TMPDIR": folder},
                    start_new_session=True,
                )
            assert process.stdout is not None
            timer = asyncio.get_running_loop().call_later(MAX_SECONDS, self.end)
            try:
                while line := await asyncio.to_thread(process.stdout.readline):
                    yield line
                    if not line.startswith(b'{"step"'):
                        return
                error = "it failed, and the server's log says why"
                error = f"it took more than {MAX_SECONDS} seconds" if self._is_ended else error
                yield json.dumps({"error": error, "problems": []}).encode() + b"\n"
            finally:
                timer.cancel()
                self.end()
                await asyncio.to_thread(process.communicate)

    def end(self) -> None:
        """End the worker, and pandoc or Typst with it."""
        self._is_ended = True
        if self._process is None or self._process.returncode is not None:
            return
        with suppress(OSError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)

"""Teaches nbclient to run markdown cells, and to record where each result came from."""

import os
import tempfile
from collections.abc import Callable
from itertools import zip_longest
from pathlib import Path
from queue import Empty
from typing import Any

import nbformat
import zmq
from jupyter_client.manager import KernelManager
from jupyter_core.utils import ensure_async, run_sync
from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError
from nbformat import NotebookNode
from traitlets import Bool, Float

from nbscribe.captions import caption_output, prose_of
from nbscribe.embedded.entries import NEW_DATA_MIME
from nbscribe.embedded.headless import collect
from nbscribe.inputs import InputFiles
from nbscribe.origin import (
    NO_CODE,
    SKIP_TAG,
    STOPPED,
    Origin,
    extend_origin,
    forget_files,
    origin_output,
)
from nbscribe.reports.arguments import DEFAULT_MAX_VALUE_SIZE
from nbscribe.reports.features import allowed_to_fail, uses_writing_features
from nbscribe.reports.problems import Problem
from nbscribe.syntax.tokenizer import find_expressions
from nbscribe.values import (
    Value,
    expressions_enabled,
    is_stored_value,
    take_values,
    with_origin,
    write_value,
)
from nbscribe.verdict import CellJudge, Judge

from .filetrail import Files, FileTrail
from .kernelcode import Request, build_requests, observer_request, read_results

#: In the resources: a list of the expressions that failed.
PROBLEMS_KEY = "nbscribe_problems"
#: In the resources: the judge of the notebook as it was in the file, if cells may have gone since.
JUDGE_KEY = "nbscribe_judge"

_OUTPUT_SECONDS = 60


class ExpressionClient(NotebookClient):
    """Evaluates the expressions of each markdown cell and caption in turn, and stores their values.

    Text that is evaluated last has its turn after the last cell.
    A failed expression is stored as such and listed under `PROBLEMS_KEY`; the run goes on.
    """

    max_value_size = Float(DEFAULT_MAX_VALUE_SIZE, help="The largest value, in MB.").tag(
        config=True
    )

    records_files = Bool(True, help="Record the files that each result rests on.").tag(config=True)

    #: Whether a value stays when the kernel answers with nothing, as it does in JupyterLab.
    keeps_unanswered_values = False
    #: Is told the index of each cell whose code or expressions are about to run.
    on_turn: Callable[[int], None] | None = None

    def reset_execution_trackers(self) -> None:
        super().reset_execution_trackers()
        #: The indices of the cells whose code has been sent to the kernel.
        self.executed: list[int] = []
        #: The indices of the cells whose expressions have been evaluated.
        self.evaluated: list[int] = []
        self._code_run = NO_CODE
        self._has_failed = False
        self._has_replied = False
        self._is_observer_sent = False
        self._trail = FileTrail()
        #: The files that the code cell which has just run rests on.
        self._files: Files = {}
        # nbconvert resets a client before it has a notebook, so `_begin` fills these in.
        self._judges: list[CellJudge] = []
        self._may_fail: list[bool] = []
        self._records_outputs = self._skips_all_code = False

    def create_kernel_manager(self) -> KernelManager:
        """Encrypt the connection if the kernel can, as ipykernel otherwise warns."""
        manager = super().create_kernel_manager()
        is_chosen = "transport_encryption" in self.config.get("KernelManager", {})
        if manager.has_trait("transport_encryption") and zmq.has("curve") and not is_chosen:
            manager.set_trait("transport_encryption", "auto")
        return manager

    async def async_start_new_kernel(self, **options: Any) -> None:
        """Tell the kernel which notebook holds its embedded data."""
        file = self._notebook_file() or self._temporary_copy()
        options["env"] = {**options.get("env", os.environ), "NBSCRIBE_NOTEBOOK": str(file)}
        await super().async_start_new_kernel(**options)

    start_new_kernel = run_sync(async_start_new_kernel)

    async def async_execute_cell(
        self,
        cell: NotebookNode,
        cell_index: int,
        execution_count: int | None = None,
        store_history: bool = True,
    ) -> NotebookNode:
        if len(self._judges) != len(self.nb.cells):
            self._begin()
        await self._observe()
        judge = self._judges[cell_index]
        if not self._is_skipped(judge):
            judge.has_run = True
            cell = await self._run_code(cell, cell_index, execution_count, store_history)
            if not judge.place.is_last:
                await self._evaluate(cell_index)
        if cell_index == len(self.nb.cells) - 1:
            for index, other in enumerate(self._judges):
                if other.place.is_last:
                    await self._evaluate(index)
            collect(self.nb)
            forget_files(self.nb.cells, self._trail.destinations())
        return cell

    execute_cell = run_sync(async_execute_cell)

    def process_message(
        self, msg: dict[str, Any], cell: NotebookNode, cell_index: int
    ) -> NotebookNode | None:
        """Keep an Output widget from hiding the reply to the cell.

        nbclient answers such a widget on the shell socket, past asyncio, while it awaits the reply
        there. ZeroMQ signals an arrival only once, and a send uses that signal up. Asking the
        socket for its events makes asyncio look again.
        """
        try:
            return super().process_message(msg, cell, cell_index)
        finally:
            if self.kc and (socket := getattr(self.kc.shell_channel, "socket", None)):
                socket.get(zmq.EVENTS)

    def forget_unreached(self) -> None:
        """Keep results of an earlier run from passing for those of one that stopped."""
        if not self._judges:
            self._begin()
        executed, evaluated = set(self.executed), set(self.evaluated)
        for index, (cell, judge) in enumerate(zip(self.nb.cells, self._judges, strict=True)):
            if self._is_skipped(judge):
                continue
            if cell.cell_type == "code" and index not in executed:
                cell.update(outputs=[], execution_count=None)
            elif index not in evaluated and self._has_expressions(index):
                take_values(cell)

    def _begin(self) -> None:
        judge = self.resources.get(JUDGE_KEY) or Judge(self.nb, InputFiles(None))
        self._judges = judge.meet(self.nb.cells)
        self._may_fail = allowed_to_fail(self.nb.cells)
        self._records_outputs = uses_writing_features(self.nb)
        # Evaluating would then only turn stored values into errors.
        code = [it for it in self._judges if it.cell.cell_type == "code" and it.cell.source.strip()]
        self._skips_all_code = bool(code) and all(map(self._is_skipped, code))

    def _is_skipped(self, judge: CellJudge) -> bool:
        # nbclient can be told to go by another tag.
        tags = judge.cell.metadata.get("tags", [])
        return self.skip_cells_with_tag in tags or (judge.place.is_skipped and SKIP_TAG not in tags)

    def _has_expressions(self, index: int) -> bool:
        return (
            expressions_enabled(self.nb)
            and not self._skips_all_code
            and not self._is_skipped(self._judges[index])
            and bool(find_expressions(prose_of(self.nb.cells[index])[0]))
        )

    async def _observe(self) -> None:
        """Send the observer ahead of the first cell. Should it fail, the run goes on without."""
        options = self.nb.metadata.get("nbscribe")
        is_declined = isinstance(options, dict) and options.get("observe") is False
        is_wanted = self.records_files and self._records_outputs and not is_declined
        if is_wanted and not self._is_observer_sent:
            self._is_observer_sent = True
            if self.kc and (request := observer_request(self._language())):
                sent = self.kc.execute("", silent=True, user_expressions={"report": request})
                await self.async_wait_for_reply(await ensure_async(sent))

    async def _run_code(
        self, cell: NotebookNode, index: int, count: int | None, store_history: bool
    ) -> NotebookNode:
        if cell.cell_type != "code" or not cell.source.strip():
            if cell.cell_type == "code" and self._records_outputs:
                # JupyterLab too clears what a cell showed before its code was deleted.
                cell.outputs = []
            return await super().async_execute_cell(cell, index, count, store_history)
        if self.on_turn:
            self.on_turn(index)
        self._code_run = extend_origin(self._code_run, cell)
        is_sound, allows_errors = not self._has_failed, self.allow_errors
        self.allow_errors = allows_errors or self._may_fail[index]
        self._has_replied, self._files = False, {}
        try:
            return await super().async_execute_cell(cell, index, count, store_history)
        finally:
            self.allow_errors = allows_errors
            self.executed.append(index)
            # The output that carries new embedded data is taken out at the end of the run.
            has_outputs = any(NEW_DATA_MIME not in it.get("data", {}) for it in cell.outputs)
            if has_outputs and self._records_outputs:
                code = self._code_run if is_sound and self._has_replied else STOPPED
                origin = Origin(code, self._files)
                cell.outputs.append(nbformat.from_dict(origin_output(origin)))

    async def _check_raise_for_error(
        self, cell: NotebookNode, cell_index: int, exec_reply: dict[str, Any] | None
    ) -> None:
        """nbclient passes each reply through here. The outputs do not tell if a cell failed."""
        self._has_replied = True
        if exec_reply:
            *_, self._files = {}, *self._trail.follow(exec_reply["content"])
        if exec_reply and exec_reply["content"]["status"] != "ok":
            self._has_failed |= not self._may_fail[cell_index]
        await super()._check_raise_for_error(cell, cell_index, exec_reply)

    async def _evaluate(self, index: int) -> None:
        if not self._has_expressions(index):
            return
        cell, judge = self.nb.cells[index], self._judges[index]
        if self.on_turn and (cell.cell_type != "code" or judge.place.is_last):
            self.on_turn(index)
        source, stored = prose_of(cell)
        codes = {found.text: found.code for found in find_expressions(source)}
        limit = round(self.max_value_size * 1_000_000)
        values: list[Value | None] = []
        files: list[Files] = []
        for request in build_requests(self._language(), list(codes.values()), limit):
            outputs, reply = await self._send(request, cell, index)
            results = read_results(request, outputs, reply, limit)
            values += [results[n] if results else None for n in range(request.count)]
            files += self._trail.follow(reply) or [{}] * request.count
        # JupyterLab too drops the values of expressions that are gone.
        attachments = {
            key: attachment
            for key, attachment in stored.items()
            if key in source or not is_stored_value(attachment)
        }
        for text, value, own in zip_longest(codes, values, files):
            if value and "displays" in value:
                code = STOPPED if self._has_failed else self._code_run
                attachments[text] = with_origin(write_value(value), code, own)
            elif value:
                attachments[text] = write_value(value)
            elif not self.keeps_unanswered_values:
                attachments.pop(text, None)
            if reason := judge.failure(value) if value else "the kernel gave no value":
                problem = Problem(reason, judge.index, text)
                self.resources.setdefault(PROBLEMS_KEY, []).append(problem)
        cell.pop("attachments", None)
        if attachments and cell.cell_type == "code":
            cell.outputs.append(nbformat.from_dict(caption_output(attachments)))
        elif attachments:
            cell["attachments"] = nbformat.from_dict(attachments)
        self.evaluated.append(index)

    async def _send(
        self, request: Request, cell: NotebookNode, index: int
    ) -> tuple[list[dict[str, Any]], dict[str, Any]]:
        """What the kernel published for a request, and its reply."""
        assert self.kc is not None
        sent = self.kc.execute(
            request.code, store_history=False, allow_stdin=False, stop_on_error=request.guarded
        )
        message_id: str = await ensure_async(sent)
        reply = await self.async_wait_for_reply(message_id, cell)
        outputs: list[dict[str, Any]] = []
        while reply is not None:
            try:
                message = await ensure_async(self.kc.iopub_channel.get_msg(timeout=_OUTPUT_SECONDS))
            except Empty:
                raise CellTimeoutError("The kernel replied, but its output never ended") from None
            kind, content = message["msg_type"], message["content"]
            if message["parent_header"].get("msg_id") != message_id:
                continue
            if kind == "status" and content["execution_state"] == "idle":
                return outputs, reply["content"]
            if kind.startswith("comm"):
                self.handle_comm_msg([], message, index)
            else:
                outputs.append({**content, "output_type": kind})
        # It was interrupted, as `interrupt_on_timeout` asks.
        return [], {}

    def _language(self) -> str:
        spec = self.km.kernel_spec if self.km else None
        return str(spec.language if spec else self.nb.metadata["language_info"]["name"])

    def _notebook_file(self) -> Path | None:
        metadata = self.resources.get("metadata", {})
        if metadata.get("filename"):
            return Path(metadata["filename"]).absolute()
        # All that the server and nbconvert before 7.18 say. Standard input has no path.
        file = Path(metadata.get("path") or "", f"{metadata.get('name')}.ipynb")
        return file.absolute() if "path" in metadata and file.is_file() else None

    def _temporary_copy(self) -> Path:
        # The folder goes when this client does.
        self._folder = tempfile.TemporaryDirectory(prefix="nbscribe-")
        file = Path(self._folder.name, "notebook.ipynb")
        file.write_text(nbformat.v4.writes(self.nb), encoding="utf-8")
        return file

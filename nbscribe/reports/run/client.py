"""Teaches nbclient to run markdown cells."""

import os
import tempfile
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
from traitlets import Float

from nbscribe.captions import caption_output, prose_of
from nbscribe.embedded.headless import collect
from nbscribe.origin import NO_CODE, extend_origin
from nbscribe.reports.arguments import DEFAULT_MAX_VALUE_SIZE
from nbscribe.reports.problems import Problem
from nbscribe.syntax.tokenizer import find_expressions
from nbscribe.values import (
    Value,
    describe_failure,
    expressions_enabled,
    is_stored_value,
    take_values,
    with_origin,
    write_value,
)

from .kernelcode import Request, build_requests, read_results

#: In the resources: a list of the expressions that failed.
PROBLEMS_KEY = "nbscribe_problems"
#: In the resources: the code that was above each cell in the file, by the cell's identity.
ABOVE_KEY = "nbscribe_code_above"

_OUTPUT_SECONDS = 60


class ExpressionClient(NotebookClient):
    """Evaluates the expressions of each markdown cell and caption in turn, and stores their values.

    A failed expression is stored as such and listed under `PROBLEMS_KEY`; the run goes on.
    """

    max_value_size = Float(DEFAULT_MAX_VALUE_SIZE, help="The largest value, in MB.").tag(
        config=True
    )

    #: Whether a value stays when the kernel answers with nothing, as it does in JupyterLab.
    keeps_unanswered_values = False

    def reset_execution_trackers(self) -> None:
        super().reset_execution_trackers()
        self._origin = NO_CODE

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
        # From now on values come from the cells as they are here, not as they were in the file.
        self.resources.pop(ABOVE_KEY, None)
        if not self._is_skipped(cell):
            self._origin = extend_origin(self._origin, cell)
        cell = await super().async_execute_cell(cell, cell_index, execution_count, store_history)
        if self.has_expressions(cell):
            await self._evaluate(cell, cell_index)
        if cell_index == len(self.nb.cells) - 1:
            collect(self.nb)
        return cell

    execute_cell = run_sync(async_execute_cell)

    def has_expressions(self, cell: NotebookNode) -> bool:
        return (
            expressions_enabled(self.nb)
            and not self._is_skipped(cell)
            and bool(find_expressions(prose_of(cell)[0]))
        )

    def forget_results(self, cells: list[NotebookNode]) -> None:
        """Keep results of an earlier run from passing for those of one that stopped."""
        for cell in cells:
            if cell.cell_type == "code":
                cell.update(outputs=[], execution_count=None)
            elif self.has_expressions(cell):
                take_values(cell)

    def _is_skipped(self, cell: NotebookNode) -> bool:
        return self.skip_cells_with_tag in cell.metadata.get("tags", [])

    async def _evaluate(self, cell: NotebookNode, index: int) -> None:
        source, stored = prose_of(cell)
        codes = {found.text: found.code for found in find_expressions(source)}
        limit = round(self.max_value_size * 1_000_000)
        values: list[Value | None] = []
        for request in build_requests(self._language(), list(codes.values()), limit):
            outputs, reply = await self._send(request, cell, index)
            results = read_results(request, outputs, reply, limit)
            values += [results[n] if results else None for n in range(request.count)]
        # JupyterLab too drops the values of expressions that are gone.
        attachments = {
            key: attachment
            for key, attachment in stored.items()
            if key in source or not is_stored_value(attachment)
        }
        for text, value in zip(codes, values, strict=True):
            if value:
                origin = self._origin if "displays" in value else None
                attachments[text] = with_origin(write_value(value), origin)
            elif not self.keeps_unanswered_values:
                attachments.pop(text, None)
            if reason := describe_failure(value) if value else "the kernel gave no value":
                self.resources.setdefault(PROBLEMS_KEY, []).append(Problem(reason, index, text))
        cell.pop("attachments", None)
        if attachments and cell.cell_type == "code":
            cell.outputs.append(nbformat.from_dict(caption_output(attachments)))
        elif attachments:
            cell["attachments"] = nbformat.from_dict(attachments)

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

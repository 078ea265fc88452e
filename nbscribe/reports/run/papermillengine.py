"""`papermill --engine nbscribe`. Only papermill imports this, through its entry point."""

from typing import Any

from nbformat import NotebookNode
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import Engine
from papermill.exceptions import PapermillException
from papermill.log import logger


class ExpressionEngine(Engine):  # type: ignore[misc]
    """papermill's own way to run a notebook, with expressions evaluated in their turn."""

    @classmethod
    def execute_managed_notebook(
        cls,
        nb_man: Any,
        kernel_name: str,
        start_timeout: int = 60,
        execution_timeout: int | None = None,
        **options: Any,
    ) -> NotebookNode:
        # papermill loads every engine at its start, whichever is used.
        from .client import PROBLEMS_KEY, ExpressionClient

        client_class = type("Client", (PapermillNotebookClient, ExpressionClient), {})
        # papermill's own engine names its client outright, so its options are restated here.
        options.pop("input_path", None)
        options.update(
            timeout=execution_timeout or options.get("timeout"),
            startup_timeout=start_timeout,
            kernel_name=kernel_name,
            log=logger,
        )
        client = client_class(nb_man, **options)
        # papermill saves after each cell, and leaves what a stopped run never reached.
        client.forget_unreached()
        notebook: NotebookNode = client.execute()
        has_failed = any(cell.metadata.papermill.get("exception") for cell in notebook.cells)
        if (problems := client.resources.get(PROBLEMS_KEY)) and not has_failed:
            raise PapermillException("\n".join(map(str, problems)))
        return notebook

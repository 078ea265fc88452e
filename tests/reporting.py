"""What the tests of exports, runs, frozen copies and imports have in common."""

import os
import shutil
import subprocess
import sys

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbconvert import get_exporter
from nbformat.v4 import new_markdown_cell, new_notebook, new_raw_cell
from traitlets.config import Config

from nbscribe.hookup import add_hook
from nbscribe.origin import Origin, origin_output, places_of
from nbscribe.values import is_stored_value, read_value, text_value, with_origin, write_value

PIXEL = (
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAA"
    "DUlEQVR42mP8z8DwHwAFBQIAX8jx0gAAAABJRU5ErkJggg=="
)
CONFLICT = "<<<<<<< ours\nIt is 40.\n=======\nIt is 55.\n>>>>>>> theirs"
SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><path d="M0 0H9V9z"/></svg>'
TABLE = """<div>
<style scoped>
    .dataframe td { color: red; }

    .dataframe th { color: blue; }
</style>
<table class="dataframe">
  <thead>
    <tr><th>region</th><th>total</th></tr>
  </thead>

  <tbody>
    <tr><td>N|*a*</td><td>41.5</td></tr>
  </tbody>
</table>
</div>"""


def needs(*programs):
    missing = [name for name in programs if not shutil.which(name)]
    return pytest.mark.skipif(
        bool(missing) and not os.environ.get("CI"), reason=f"needs {', '.join(missing)}"
    )


def stored(value, metadata=None):
    if isinstance(value, str):
        return write_value(text_value(value))
    if "error" in value:
        return write_value(value)
    return write_value({"displays": [{"data": value, "metadata": metadata or {}}]})


def md(source, **values):
    """A markdown cell with a stored value for each `<< name >>`: a text or a MIME bundle."""
    cell = new_markdown_cell(source)
    if values:
        cell["attachments"] = {f"<< {name} >>": stored(value) for name, value in values.items()}
    return cell


def tagged(cell, *tags):
    cell.metadata.tags = list(tags)
    return cell


def recorded(nb, files=None, origin=None):
    """`nb`, with the origins that a run would have given its results, or else with `origin`."""
    for cell, place in zip(nb.cells, places_of(nb.cells), strict=True):
        if cell.get("outputs"):
            record = origin_output(Origin(origin or place.outputs.whole, files or {}))
            cell.outputs.append(nbformat.from_dict(record))
        for text, value in cell.get("attachments", {}).items():
            if is_stored_value(value):
                cell.attachments[text] = with_origin(value, origin or place.prose.whole, files)
    return nb


def rest(source):
    return new_raw_cell(source, metadata={"raw_mimetype": "text/restructuredtext"})


def notebook(*cells, kernel="python3", **metadata):
    kernelspec = {"name": kernel, "display_name": kernel}
    return new_notebook(cells=list(cells), metadata={"kernelspec": kernelspec, **metadata})


def save(file, *cells, **metadata):
    nbformat.write(notebook(*cells, **metadata), file)
    return file


def texts(cell):
    """The text of each stored value in a cell, or its error's name."""
    values = {key: read_value(item) for key, item in cell.get("attachments", {}).items()}
    return {
        key[3:-3]: value["error"]["name"]
        if "error" in value
        else value["displays"][0]["data"]["text/plain"]
        for key, value in values.items()
    }


def export(format, nb, folder=None, **settings):
    """Export in this process, with the configuration that the wheel installs."""
    config = Config()
    add_hook(config)
    config.merge(Config(settings))
    resources = {"metadata": {"name": "report"}, "output_files_dir": "my files"}
    resources["metadata"] |= {"path": str(folder)} if folder else {}
    return get_exporter(format)(config=config).from_notebook_node(nb, resources)


def page(nb, **settings):
    """The HTML export, without the styles that make it slow to parse."""
    settings["HTMLExporter"] = {"template_name": "basic", **settings.get("HTMLExporter", {})}
    return BeautifulSoup(export("html", nb, **settings)[0], "html.parser")


def words(element):
    return " ".join(element.get_text().replace("¶", " ").split())


def run(folder, module, *arguments, env=None, **options):
    """Run a real command, with none of the developer's own Jupyter configuration."""
    environment = {**os.environ, "JUPYTER_CONFIG_DIR": f"{folder}-config", **(env or {})}
    return subprocess.run(
        [sys.executable, "-m", module, *map(str, arguments)],
        cwd=folder,
        env=environment,
        capture_output=True,
        encoding="utf-8",
        **options,
    )

"""Makes reports, and reads them as their readers' programs would."""

import io
import subprocess
import zipfile
from pathlib import Path

from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_output, new_raw_cell
from reporting import needs, notebook

from nbscribe.reports.publish.files import Files
from nbscribe.reports.publish.report import make_report
from nbscribe.reports.publish.tools import find_pandoc

KINDS = ["html", "docx", "pdf"]
needs_poppler = needs("pdftotext")


def shows(*bundles, source="x", **options):
    """A code cell that has run, with an output for each MIME bundle."""
    outputs = [new_output("display_data", data) for data in bundles]
    return new_code_cell(source, outputs=outputs, execution_count=1, **options)


def front(text):
    return new_raw_cell(f"---\n{text}\n---")


def render(kind, *cells, files=None, **options):
    files = files or Files(Path(__file__).parent / "no-such-folder")
    return make_report(notebook(*cells), kind, files, name="report", **options)


def piped(content, *command):
    return subprocess.run(command, input=content, capture_output=True, check=True).stdout.decode()


def as_html(content):
    if content.startswith(b"PK"):
        content = piped(content, find_pandoc(), "-fdocx", "-thtml", "--mathml", "--standalone")
    return BeautifulSoup(content, "html.parser")


def text_of(content):
    if content.startswith(b"%PDF"):
        return " ".join(piped(content, "pdftotext", "-raw", "-", "-").split())
    body = as_html(content).body
    for script in body.select("script, style"):
        script.extract()
    return " ".join(body.get_text().split())


def part(content, name="word/document.xml"):
    return zipfile.ZipFile(io.BytesIO(content)).read(name).decode()


def said(report):
    return "\n".join(map(str, report.warnings))

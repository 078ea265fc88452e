"""One HTML file that needs no network."""

import base64
import json
import mimetypes
import re

from nbscribe.inputs import Unreadable
from nbscribe.reports.charts import Chart
from nbscribe.reports.publish.job import Job
from nbscribe.reports.publish.tree import Node, attributes, node, walk

from .medium import Medium, asset

_URL = re.compile(
    r"""@import\s+(?:url\()?["']?(?P<imported>[^"');]+)["']?\)?[^;]*;"""
    r"""|url\(\s*["']?(?P<address>(?!data:|#)[^"')\s][^"')]*)["']?\s*\)"""
)
_FONTS = {".woff": "font/woff", ".woff2": "font/woff2", ".ttf": "font/ttf", ".otf": "font/otf"}


def _div(name: str, blocks: list[Node]) -> Node:
    return node("Div", [attributes("", name), blocks])


def _raw(html: str) -> Node:
    return node("RawBlock", ["html", html])


def _scrolling_table(item: Node) -> list[Node] | None:
    return [_div("output", [item])] if item["t"] == "Table" else None


class WebPage(Medium):
    page_break = _div("page-break", [])

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._sheets = [asset("report.css").decode(), *map(self._sheet, job.options.texts("css"))]
        #: The script element of each library that a chart needs.
        self._libraries: dict[str, str] = {}
        self._charts = 0

    def raw(self, html: str) -> str:
        """HTML that pandoc must leave as it is."""
        return self.job.slots.block([_div("output", [node("Plain", self.job.slots.raw(html))])])

    def chart(self, chart: Chart) -> str:
        if chart.library not in self._libraries:
            self._libraries[chart.library], lack = chart.library_element()
            if lack:
                self.job.warn(f"{chart.name} needs the network: {lack}")
        if address := chart.outside_address():
            self.job.warn(f"{chart.name} loads what is not in the page", address)
        self._charts += 1
        return self.raw(chart.html(f"nbscribe-chart-{self._charts}"))

    def centred(self, inlines: list[Node]) -> list[Node]:
        return [_div("picture", [node("Plain", inlines)])]

    def captioned(self, kind: str, caption: list[Node], blocks: list[Node]) -> list[Node]:
        line = [_raw("<figcaption>"), node("Para", caption), _raw("</figcaption>")]
        parts = blocks + line if kind == "fig" else line + blocks
        return [_raw(f'<figure class="{kind}">'), *parts, _raw("</figure>")]

    def write(self, document: Node) -> bytes:
        options, tools = self.job.options, self.job.tools
        sheets = [sheet.replace("</", "<\\/") for sheet in self._sheets]
        head = [*(f"<style>\n{sheet}</style>" for sheet in sheets), *self._libraries.values()]
        flags = [
            *("--from=json", "--to=html", "--mathml", "--wrap=none"),
            f"--template={tools.keep('report.html', asset('report.html'))}",
            *(["--toc", f"--toc-depth={options.toc_depth}"] if options.toc else []),
            *(["--number-sections"] if options.number_sections else []),
        ]
        blocks = walk(document["blocks"], _scrolling_table)
        page = tools.pandoc(json.dumps({**document, "blocks": blocks}), *flags)
        # Not through pandoc, which would take seconds to copy a chart library.
        return page.replace(b"</head>", "\n".join([*head, "</head>"]).encode(), 1)

    def _sheet(self, name: str) -> str:
        """A style sheet, with the images and fonts that it names inside it."""

        def embed(found: re.Match[str]) -> str:
            address = found["address"] or found["imported"]
            suffix = "." + re.split("[?#]", address)[0].rpartition(".")[2].lower()
            mime = _FONTS.get(suffix) or mimetypes.types_map.get(suffix, "")
            try:
                if found["imported"]:
                    raise Unreadable("list each style sheet under css")
                if not mime.startswith(("font/", "image/")):
                    raise Unreadable("it is neither an image nor a font")
                content = self.job.files.read_address(address, name)
            except Unreadable as error:
                self.job.warn(f"{address} is left out: {error}", name)
                return "" if found["imported"] else "none"
            return f"url(data:{mime};base64,{base64.b64encode(content).decode()})"

        sheet = self.job.read_option("css", name, ".css").decode("utf-8-sig", "replace")
        return _URL.sub(embed, sheet)

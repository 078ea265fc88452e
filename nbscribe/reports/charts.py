"""Plotly and Altair charts, which are data that a script draws."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from .render.images import Image

_PLOTLY_MIME = "application/vnd.plotly.v1+json"
_VEGA_MIME = re.compile(r"application/vnd\.vega(lite)?\.v\d+[.+]json")
_PLOTLY_CALL = re.compile(r'Plotly\.newPlot\(\s*"[^"]*",\s*')
_ALTAIR_CALL = re.compile(r"\}\)\((?=\{)")
_MAPS = re.compile("geo$|^choropleth|map(?:box)?$")
_REMOTE_LIBRARIES = {
    "plotly": ["plotly.js-dist-min@3"],
    "vega": ["vega@6", "vega-lite@6", "vega-embed@7"],
}
_SCALE = 2
_SECONDS = 90


class NoPicture(Exception):
    """Its message says why, and what would help."""


@dataclass(frozen=True)
class Chart:
    #: `plotly` or `vega`.
    library: str
    spec: dict[str, Any]

    @property
    def name(self) -> str:
        return "a Plotly chart" if self.library == "plotly" else "an Altair chart"

    def html(self, name: str) -> str:
        """An element with this id, and the script that draws into it."""
        spec = json.dumps(self.spec).replace("<", "\\u003c")
        if self.library == "plotly":
            call = f'Plotly.newPlot("{name}", {{...{spec}, config: {{responsive: true}}}})'
        else:
            call = f'vegaEmbed("#{name}", {spec}, {{actions: false, renderer: "svg"}})'
        return f'<div id="{name}"></div><script>{call}</script>'

    def library_element(self) -> tuple[str, str | None]:
        """The script that `html` needs. If it has to be fetched, also what would avoid that."""
        plotly = find_spec("plotly") if self.library == "plotly" else None
        if plotly and plotly.origin:
            file = Path(plotly.origin).parent / "package_data" / "plotly.min.js"
            script = file.read_text(encoding="utf-8")
        elif self.library == "vega" and find_spec("vl_convert"):
            script = import_module("vl_convert").javascript_bundle()
        else:
            package = "plotly" if self.library == "plotly" else "vl-convert-python"
            elements = (
                f'<script src="https://cdn.jsdelivr.net/npm/{name}"></script>'
                for name in _REMOTE_LIBRARIES[self.library]
            )
            return "".join(elements), f"to put its library in the page, run: pip install {package}"
        script = re.sub(r"<(?=/script|!--)", r"\\x3C", script, flags=re.IGNORECASE)
        return f"<script>{script}</script>", None

    def outside_address(self) -> str | None:
        """A file or address that drawing it would read."""
        return next(_addresses(self.spec), None)

    def picture(self) -> Image:
        """Raises `NoPicture`."""
        module = "kaleido" if self.library == "plotly" else "vl_convert"
        if not find_spec(module):
            package = "kaleido" if self.library == "plotly" else "vl-convert-python"
            raise NoPicture(f"its converter is missing. Run: pip install {package}")
        if address := self.outside_address():
            raise NoPicture(f"it needs {address}, and nothing is fetched")
        try:
            content = self._draw(import_module(module))
        except Exception as error:
            # Each converter has errors of its own, such as a missing Chrome.
            reason = " ".join(str(error).split())[:300] or type(error).__name__
            raise NoPicture(f"{module} failed: {reason}") from None
        return Image("image/png", content, int.from_bytes(content[16:20], "big") // _SCALE)

    def _draw(self, converter: Any) -> bytes:
        if self.library == "vega":
            is_vega = "/vega/" in str(self.spec.get("$schema"))
            draw = converter.vega_to_png if is_vega else converter.vegalite_to_png
            return bytes(draw(self.spec, scale=_SCALE, allowed_base_urls=[]))
        if not hasattr(converter, "calc_fig_sync"):
            raise NoPicture("it is too old. Run: pip install --upgrade kaleido")
        browser = {"mathjax": False, "timeout": _SECONDS}
        options = {"format": "png", "scale": _SCALE}
        return bytes(converter.calc_fig_sync(self.spec, opts=options, kopts=browser))


def find_chart(data: Mapping[str, Any]) -> Chart | None:
    """The chart in a MIME bundle, which by default Altair hides in a script."""
    for mime, content in data.items():
        if isinstance(content, dict) and (mime == _PLOTLY_MIME or _VEGA_MIME.fullmatch(mime)):
            return Chart("plotly" if mime == _PLOTLY_MIME else "vega", content)
    html = data.get("text/html")
    # More than a chart is an output of another kind.
    if not isinstance(html, str) or "<table" in html:
        return None
    decode = json.JSONDecoder().raw_decode
    try:
        if html.count("altair-viz-") and len(calls := [*_ALTAIR_CALL.finditer(html)]) == 1:
            return Chart("vega", decode(html, calls[0].end())[0])
        if len(calls := [*_PLOTLY_CALL.finditer(html)]) == 1:
            traces, end = decode(html, calls[0].end())
            return Chart(
                "plotly", {"data": traces, "layout": decode(html, html.index("{", end))[0]}
            )
    except ValueError:
        return None
    return None


def is_chart_setup(data: Mapping[str, Any]) -> bool:
    """Whether an output only loads a library for later charts."""
    html = str(data.get("text/html", ""))
    is_plotly = "window.PlotlyConfig" in html[:1000] and not _PLOTLY_CALL.search(html)
    return is_plotly or any(re.search(r"\.(?:bokehjs|holoviews)_load\.", mime) for mime in data)


def _addresses(spec: object) -> Iterator[str]:
    if isinstance(spec, list):
        for item in spec:
            yield from _addresses(item) if isinstance(item, dict | list) else ()
    elif isinstance(spec, dict):
        if isinstance(kind := spec.get("type"), str) and _MAPS.search(kind):
            yield "a map"
        for key, item in spec.items():
            is_address = key in ("url", "geojson") or (key == "source" and "/" in str(item)[:200])
            if is_address and isinstance(item, str) and not item.startswith("data:"):
                yield item[:200]
            elif key == "url" and isinstance(item, dict):
                yield "the images that its data names"
            # Rows of data may have a column of any name, and a template has every kind of trace.
            elif key not in ("datasets", "values") and not (key == "data" and _is_template(item)):
                yield from _addresses(item)


def _is_template(data: object) -> bool:
    return isinstance(data, dict) and "scatter" in data

"""A PDF, which Typst sets."""

import json
import posixpath
import re
from typing import Any

from nbscribe.inputs import Unreadable
from nbscribe.reports.publish.anchors import is_anchor
from nbscribe.reports.publish.errors import Refusal
from nbscribe.reports.publish.job import Job
from nbscribe.reports.publish.options import PAPERS
from nbscribe.reports.publish.pictures import pixels, svg_width
from nbscribe.reports.publish.tree import Node, node, walk, words
from nbscribe.reports.render.images import Image

from .medium import CellLook, Paged, asset

_MARGINS_MM = 46
_DIGIT_MM = 1.56
_PLAIN_WORD = re.compile(r"[^\W\d_]+[,.]?")
_STRING = re.compile(r'"([^"\n]{1,200})"')
_CUT = "// nbscribe: cut"


def _string(text: str) -> str:
    return '"' + re.sub(r'["\\\0-\x1f]', lambda char: f"\\u{{{ord(char[0]):x}}}", text) + '"'


def _inline(code: str) -> Node:
    return node("RawInline", ["typst", code])


def _block(code: str) -> Node:
    return node("RawBlock", ["typst", code])


class Pdf(Paged):
    page_break = _block("#pagebreak(weak: true)")

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.room = (PAPERS[job.options.paper][0] - _MARGINS_MM) / _DIGIT_MM
        #: The file of each image, by the code that shows it.
        self._images: dict[str, str] = {}
        self._template_flags = self._read_template()

    def picture(self, image: Image, description: str) -> Node:
        (self.job.tools.typst_root / image.name).write_bytes(image.content)
        width = (pixels(image) or [image.width or (None if image.height else svg_width(image))])[0]
        sizes = {"width": width} if width else {"height": image.height}
        arguments = [f"{side}: {length * 0.75}pt" for side, length in sizes.items() if length]
        arguments += [f"alt: {_string(description)}"] if description else []
        code = f'#nbscribe-image("/{image.name}", {", ".join(arguments)});'
        self._images[code] = image.name
        return _inline(code)

    def centred(self, inlines: list[Node]) -> list[Node]:
        return [node("Para", [_inline("#align(center)["), *inlines, _inline("];")])]

    def captioned(self, kind: str, caption: list[Node], blocks: list[Node]) -> list[Node]:
        start = _inline(f"#nbscribe-figure({'image' if kind == 'fig' else 'table'})[")
        return [node("Plain", [start, *caption, _inline("][")]), *blocks, _block("]")]

    def colour_cell(self, cell: list[Any], look: CellLook) -> None:
        colours = {"typst:fill": look.fill, "typst:text:fill": look.ink}
        cell[0][2] += [[key, f'rgb("#{colour}")'] for key, colour in colours.items() if colour]

    def table(self, table: Node, widths: list[float]) -> list[Node]:
        table["c"][0][1].append("typst:no-figure")
        return [_block(f"#nbscribe-table({sum(widths):.1f})["), table, _block("]")]

    def write(self, document: Node) -> bytes:
        meta = document["meta"]
        meta = {key: meta[key] if key == "lang" else walk(meta[key], _as_typst) for key in meta}
        document = {**document, "meta": meta, "blocks": walk(document["blocks"], _as_typst)}
        result = self._typeset(document)
        if isinstance(result, str) and (mended := self._without_what_fails(document)):
            result = self._typeset(mended)
        if isinstance(result, str):
            raise Refusal(f"Typst cannot set it: {result.strip()[:1000]}")
        return result

    def _typeset(self, document: Node) -> bytes | str:
        options, tools = self.job.options, self.job.tools
        language, *rest = options.lang.split("-")
        variables = {
            "papersize": f"us-{options.paper}" if options.paper[0] == "l" else options.paper,
            "page-numbering": "1",
            "section-numbering": "1.1" if options.number_sections else "",
            "lang": language.lower(),
            "region": next(
                (part.upper() for part in rest if re.fullmatch("[A-Za-z]{2}", part)), ""
            ),
            "toc": "true" if options.toc else "",
            "toc-depth": options.toc_depth,
        }
        flags = [f"--variable={name}:{value}" for name, value in variables.items() if value]
        helpers = tools.keep("helpers.typ", asset("helpers.typ"))
        source = self._to_typst(document, *flags, f"-H{helpers}", *self._template_flags)
        return tools.typeset([source], ".pdf")[0]

    def _to_typst(self, document: Node, *flags: str) -> str:
        writer = ["--to=typst-smart-citations", "--wrap=none", "--syntax-highlighting=idiomatic"]
        return self.job.tools.pandoc(json.dumps(document), "--from=json", *writer, *flags).decode()

    def _without_what_fails(self, document: Node) -> Node | None:
        """Try each image and formula alone, so that one of them does not cost the report."""
        suspects: dict[str, Node] = {}

        def collect(item: Node) -> None:
            if item["t"] == "Math" or (item["t"] == "RawInline" and item["c"][1] in self._images):
                suspects[item["c"][1]] = item

        walk(document["blocks"], collect)
        blocks = [b for item in suspects.values() for b in (node("Para", [item]), _block(_CUT))]
        sources = self._to_typst({**document, "blocks": blocks}).split(_CUT)[:-1]
        helpers = asset("helpers.typ").decode()
        results = self.job.tools.typeset([helpers + source for source in sources], ".pdf")
        replacements = {}
        for key, result in zip(suspects, results, strict=False):
            if isinstance(result, str):
                self.job.cell = self.job.sources.get(self._images.get(key, key))
                replacements[key] = walk(words(self._stand_in(key)), _as_typst)
        mended: Node = walk(
            document,
            lambda item: (
                replacements.get(item["c"][1]) if item["t"] in ("Math", "RawInline") else None
            ),
        )
        return mended if replacements else None

    def _stand_in(self, key: str) -> str:
        if key in self._images:
            return self.job.note_text("an image", "it is damaged")
        self.job.warn("this formula is shown as its TeX", " ".join(key.split())[:80])
        return f"${key}$"

    def _read_template(self) -> list[str]:
        """A house style is Typst's own rules, a `conf` function, or a whole pandoc template."""
        tools = self.job.tools
        own = f"--template={tools.keep('report.typ', asset('report.typ'))}"
        name = self.job.options.text("template")
        if not name or name.lower().endswith((".tex", ".latex", ".html")):
            return [own]
        content = self.job.read_option("template", name, ".typ", ".typst")
        self._copy_named_files(name, "", content, set())
        if b"$body$" in content:
            if re.search(rb"\$[^$\n]*\(\)[^$\n]*\$|\$\{[^}\n]*\(\)", content):
                raise Refusal(f"cell 1: template: {name}: it cannot use partials")
            return [f"--template={tools.keep('house.typ', content)}"]
        if re.search(rb"#let\s+conf\s*\(", content):
            (tools.typst_root / "nbscribe-house.typ").write_bytes(content)
            return ["--standalone", "--variable=template:nbscribe-house.typ"]
        return [own, f"-H{tools.keep('house.typ', content)}"]

    def _copy_named_files(self, template: str, folder: str, content: bytes, seen: set[str]) -> None:
        """Typst sees only copies of the files that a template names, such as a logo."""
        for written in _STRING.findall(content.decode(errors="replace")):
            if written.startswith("@preview/"):
                reason = f"it imports {written}, and nothing is fetched. Copy that beside it"
                raise Refusal(f"cell 1: template: {template}: {reason}")
            path = posixpath.normpath(posixpath.join(folder, written).lstrip("/"))
            if path in seen or not re.fullmatch(r"[^.\\:][^\\:]*\.\w+", path):
                continue
            seen.add(path)
            try:
                named = self.job.files.read(posixpath.join(posixpath.dirname(template), path))
            except Unreadable:
                continue
            copy = self.job.tools.typst_root / path
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(named)
            if path.endswith(".typ"):
                self._copy_named_files(template, posixpath.dirname(path), named, seen)


def _as_typst(item: Node) -> list[Node] | None:
    # In a string nothing is markup. Pandoc's escaping depends on what is around the text.
    if item["t"] == "Str" and not _PLAIN_WORD.fullmatch(item["c"]):
        return [_inline(f"#{_string(item['c'])};")]
    if is_anchor(item):
        return [_inline(f"#metadata(none)<{item['c'][0][0]}>")]
    return None

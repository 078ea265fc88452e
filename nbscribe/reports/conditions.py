"""Judges the attributes that hide text, such as `{.content-visible when-format="html"}`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from nbscribe.syntax.celloptions import read_flag

from .frontmatter import as_mapping

#: The names that match each kind of report. In Quarto, `latex` is another name for `pdf`.
_FORMATS = {
    "html": {"html", "html5", "html:js"},
    "pdf": {"pdf", "typst", "latex"},
    "docx": {"docx"},
}
_KNOWN_FORMAT = re.compile(
    r"html(?:[45]|:js)?|pdf|typst|latex|docx|asciidoc(?:tor)?|beamer|commonmark(?:_x)?|context"
    r"|dashboard|docbook[45]?|dzslides|email|epub[23]?|gfm|ipynb|jats\w*|markdown\w*|markua"
    r"|mediawiki|odt|opendocument|org|plain|pptx|revealjs|rst|rtf|s5|slideous|slidy|[a-z]+-md"
)
_ATTRIBUTE = re.compile(r"""([^\s={},"']+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s{}]*)))?""")
_UNSEEN_STYLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden", re.IGNORECASE)
_CLASSES = {"content-hidden", "content-visible"}
#: Any other attribute may be a misspelled condition.
_NO_CONDITIONS = {"id", "style", "title", "lang", "filename", "width", "height"}


class Undecidable(Exception):
    """Its message is the condition that cannot be judged."""


@dataclass(frozen=True)
class Conditions:
    kind: str
    #: The options in the front matter.
    options: Mapping[str, Any]
    #: The names among them that a condition has asked for.
    fields: set[str] = field(default_factory=set)

    def shows(self, attributes: str) -> bool | None:
        """`None` if pandoc's or HTML's `attributes` do not say. Raises `Undecidable`."""
        classes: set[str] = set()
        others: dict[str, list[str]] = {}
        for name, *forms in _ATTRIBUTE.findall(attributes):
            key, value = re.sub("^data-(?=when|unless)", "", name.lower()), "".join(forms)
            if key == "hidden" and attributes.startswith("{"):
                # It is no class, and may be TeX.
                continue
            if key == "class" or not (value or key.startswith(("when", "unless"))):
                classes.update(value.split() or key.split("."))
            else:
                others.setdefault(key, []).append(value)
        is_styled_away = _UNSEEN_STYLE.search(" ".join(others.get("style", ())))
        if "hidden" in classes or others.get("hidden") == ["hidden"] or is_styled_away:
            return False
        if not classes & _CLASSES:
            return None
        # As in Quarto, all conditions must hold, and one that is repeated needs one match.
        verdicts = [
            (True in [self._matches(key, value) for value in values]) == key.startswith("when")
            for key, values in others.items()
            if key not in _NO_CONDITIONS
        ]
        return all(verdicts) != ("content-hidden" in classes)

    def _matches(self, key: str, value: str) -> bool:
        if key in ("when-format", "unless-format") and _KNOWN_FORMAT.fullmatch(value):
            return value in _FORMATS[self.kind]
        if key in ("when-meta", "unless-meta"):
            self.fields.add(value.partition(".")[0])
            found: object = self.options
            for name in value.split("."):
                found = as_mapping(found).get(name)
            # One that is missing here may be set in a Quarto project's files.
            if (flag := read_flag(found)) is not None:
                return flag
        raise Undecidable(f'{key}="{value}"')

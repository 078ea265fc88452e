"""Every link between the project's pages leads somewhere."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def prose_of(page):
    return re.sub(r"^(```+).*?^\1", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def links_of(page):
    found = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"(`+).+?\1", "", prose_of(page)))
    return [link.partition("#")[::2] for link in found if not link.startswith("https://")]


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    def is_broken(name, anchor):
        target = page.parent / name if name else page
        return not target.exists() or (anchor and anchor not in anchors_of(target))

    assert [link for link in links_of(page) if is_broken(*link)] == []


def test_the_readme_leads_to_every_page_and_some_page_shows_each_picture():
    def linked_from(*pages):
        return {(page.parent / name).resolve() for page in pages for name, _ in links_of(page)}

    assert set(PAGES) - linked_from(ROOT / "README.md") == {ROOT / "README.md"}
    assert set(ROOT.glob("docs/images/*")) <= linked_from(*PAGES)


def test_the_manual_names_every_plugin():
    sources = [file for file in ROOT.glob("src/**/*.ts*") if "__tests__" not in file.parts]
    source = "".join(file.read_text(encoding="utf-8") for file in sources)
    plugins = set(re.findall(r"id: 'nbscribe:([a-z-]+)',\s+description", source))
    table = (ROOT / "docs/compatibility.md").read_text(encoding="utf-8")
    assert len(plugins) > 10
    assert {name for name in plugins if f"`{name}`" not in table} == set()

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def test_the_python_example_prints_what_the_page_shows(capsys):
    page = (ROOT / "docs/python.md").read_text()
    code, shown = re.search(r"```python\n(.*?)```\s*```text\n(.*?)```", page, re.S).groups()
    exec(code, {})
    assert capsys.readouterr().out == shown


def test_the_api_reference_is_made_from_the_present_docstrings():
    script = runpy.run_path(str(ROOT / "scripts/api_reference.py"))
    advice = "run: scripts/run python scripts/api_reference.py"
    assert script["PAGE"].read_text() == script["render"](), advice


def test_the_readme_links_to_every_page():
    linked = re.findall(r"\]\(docs/([\w/]+\.md)\)", (ROOT / "README.md").read_text())
    assert {page.name for page in (ROOT / "docs").glob("*.md")} <= set(linked)


@every_page
def test_every_link_leads_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            slugs = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
            assert anchor in slugs, f"{target}#{anchor}"

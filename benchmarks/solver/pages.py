"""Put a section's report between its marks in a Markdown page."""

import re


def with_block(page: str, name: str, text: str) -> str:
    """Return the page with the section's block replaced, or added at the end if it has none."""
    opening, closing = f"<!-- benchmarks.solver {name} -->", "<!-- end -->"
    block = f"{opening}\n\n{text}\n\n{closing}"
    pattern = re.compile(f"{re.escape(opening)}.*?{closing}", re.DOTALL)
    page, count = pattern.subn(lambda _: block, page)
    return page if count else f"{page}\n## {name}\n\n{block}\n"

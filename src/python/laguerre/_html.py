"""The command's text as HTML, so that a notebook shows the same digits and marks."""

import html
import re

# Rows of a table past which its middle is left out.
MOST_ROWS = 60
# Columns are at least so many spaces apart.
GAP = 3


def page(text: str) -> str:
    """Each paragraph as a table if it is set in columns, and otherwise as it is."""
    return "\n".join(_paragraph(own.splitlines()) for own in text.split("\n\n") if own.strip())


def _paragraph(lines: list[str]) -> str:
    width = max(map(len, lines))
    ink = "".join(
        " " if set(column) == {" "} else "x" for column in zip(*(own.ljust(width) for own in lines), strict=True)
    )
    starts = [0, *(gap.end() for gap in re.finditer(rf"(?<=x) {{{GAP},}}", ink))]
    if len(starts) == 1:
        return f"<p>{'<br>'.join(map(html.escape, lines))}</p>"
    rows = [
        [line[start:end].strip() for start, end in zip(starts, [*starts[1:], width], strict=True)] for line in lines
    ]
    if len(rows) > MOST_ROWS:
        rows[MOST_ROWS // 2 : -(MOST_ROWS // 2)] = [["\N{HORIZONTAL ELLIPSIS}"] * len(starts)]
    has_heading = len(rows) > 1 and not any(re.match(r"[-+~<]?\s?(\d|inf\b|undefined)", cell) for cell in rows[0])
    body = (_row(cells, "th" if has_heading and k == 0 else "td") for k, cells in enumerate(rows))
    return "\n".join(["<table>", *body, "</table>"])


def _row(cells: list[str], tag: str) -> str:
    return "<tr>" + "".join(f'<{tag} style="text-align: left">{html.escape(cell)}</{tag}>' for cell in cells) + "</tr>"

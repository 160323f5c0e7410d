"""One HTML page that needs no other file. All text goes through escape()."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.figure import Figure

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; color: #1c2430;
background: white }
h1 { font-size: 1.6rem; overflow-wrap: anywhere } h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px
solid #ccd3dc }
img { max-width: 100% } figure { margin: 1rem 0 } figcaption { color: #55606e; font-size: 0.9rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
td, th { padding: 0.2rem 1.2rem 0.2rem 0; text-align: left; vertical-align: top; overflow-wrap: anywhere }
tr + tr td { border-top: 1px solid #e6eaef }
"""


class Page:
    def __init__(self, title: str) -> None:
        self.parts = [
            '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">',
            f"<title>{escape(title)}</title><style>{STYLE}</style><h1>{escape(title)}</h1>",
        ]

    def heading(self, text: str) -> None:
        self.parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self.parts.append(f"<p>{escape(text)}</p>")

    def table(self, rows: Iterable[Sequence[str]], headings: Sequence[str] = ()) -> None:
        head = "<tr>" + "".join(f"<th>{escape(text)}" for text in headings) if headings else ""
        body = "".join("<tr>" + "".join(f"<td>{escape(text)}" for text in row) for row in rows)
        self.parts.append(f"<table>{head}{body}</table>")

    def figure(self, figure: Figure, caption: str) -> None:
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=110, bbox_inches="tight")
        source = base64.b64encode(picture.getvalue()).decode()
        self.parts.append(
            f'<figure><img alt="{escape(caption)}" '
            f'src="data:image/png;base64,{source}"><figcaption>{escape(caption)}</figcaption></figure>'
        )

    def html(self) -> str:
        return "\n".join([*self.parts, "</html>\n"])

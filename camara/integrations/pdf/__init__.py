"""The pieces of every PDF that participants read: values in, the same bytes out each time.

`page` lays a list of blocks on letter paper. The blocks come from `text`, `boxes`, `tables`,
`chart` and `steps`, in the look that `styles` sets. `spanish` writes dates and amounts. Every
piece takes plain text, never markup, so a caller has nothing to escape.
"""

from reportlab.platypus import Flowable as Block

from camara.integrations.pdf.boxes import Card, cards, key_figure
from camara.integrations.pdf.chart import bar_chart
from camara.integrations.pdf.page import Frame, page_break, render
from camara.integrations.pdf.steps import supply_and_demand
from camara.integrations.pdf.styles import Tone
from camara.integrations.pdf.tables import Cell, Column, Noted, table
from camara.integrations.pdf.text import heading, note, paragraph, subheading, title

__all__ = [
    "Block",
    "Card",
    "Cell",
    "Column",
    "Frame",
    "Noted",
    "Tone",
    "bar_chart",
    "cards",
    "heading",
    "key_figure",
    "note",
    "page_break",
    "paragraph",
    "render",
    "subheading",
    "supply_and_demand",
    "table",
    "title",
]

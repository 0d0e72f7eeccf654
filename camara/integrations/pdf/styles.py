"""The paper, colours and type that all documents share. Lengths are in points."""

from enum import Enum

from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import letter
from reportlab.lib.styles import ParagraphStyle

PAGE_WIDTH, PAGE_HEIGHT = letter
MARGIN = 45
WIDTH = PAGE_WIDTH - 2 * MARGIN

# Every PDF reader has these, so nothing is embedded and no system font can change the bytes.
REGULAR, BOLD = "Helvetica", "Helvetica-Bold"

INK = HexColor("#1c2530")
MUTED = HexColor("#566270")
BRAND = HexColor("#17405f")
BAR = HexColor("#3b7ca8")
RULE = HexColor("#d3d9df")
SHADE = HexColor("#eef2f5")


class Tone(Enum):
    """A box's accent and background. Its words must say the same, for print in black and white."""

    PAY = ("#8f3d0a", "#fdf3e9")
    RECEIVE = ("#17603a", "#ebf6ef")
    NEUTRAL = ("#17405f", "#eef2f5")

    def __init__(self, accent: str, background: str) -> None:
        self.accent = HexColor(accent)
        self.background = HexColor(background)


def style(size: float, *, bold: bool = False, right: bool = False) -> ParagraphStyle:
    made = ParagraphStyle(
        "text",
        fontName=BOLD if bold else REGULAR,
        fontSize=size,
        leading=size * 1.25,
        textColor=INK,
    )
    return ParagraphStyle("right", made, alignment=TA_RIGHT) if right else made


TITLE = ParagraphStyle("title", style(20, bold=True), textColor=BRAND, spaceAfter=2)
HEADING = ParagraphStyle(
    "heading", style(12, bold=True), textColor=BRAND, spaceBefore=16, spaceAfter=4
)
SUBHEADING = ParagraphStyle("subheading", style(9.5, bold=True), spaceBefore=12, spaceAfter=4)
BODY = ParagraphStyle("body", style(9.5), spaceAfter=5)
NOTE = ParagraphStyle("note", style(8), textColor=MUTED, spaceBefore=3, spaceAfter=3)
LABEL = ParagraphStyle("label", style(8), textColor=MUTED)

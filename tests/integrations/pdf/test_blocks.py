from decimal import Decimal
from io import BytesIO

import pytest
from pypdf import PdfReader

from camara.integrations import pdf
from camara.integrations.pdf import Card, Column, Frame, Noted
from camara.integrations.pdf.chart import axis_marks
from camara.integrations.pdf.styles import WIDTH
from camara.integrations.pdf.text import printable

FRAME = Frame("Título", "Autora", "Pie")


def pages(*blocks, frame=FRAME):
    read = PdfReader(BytesIO(pdf.render(frame, blocks)))
    return [" ".join(page.extract_text().split()) for page in read.pages]


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("¿Cañón «Güero»? €5", "¿Cañón «Güero»? €5"),
        ("Retenciones (−)", "Retenciones (–)"),
        ("Can\u0303o\u0301n", "Cañón"),
        ("Łódź Čapek ﬁn", "Lódz Capek fin"),
        ("Sol 太陽", "Sol ??"),
        ("a\u200b\u202eb\x00c\nd", "ab c d"),
    ],
)
def test_text_becomes_the_nearest_that_the_font_has(text, shown):
    assert printable(text) == shown
    assert shown in pages(pdf.paragraph(text))[0]


def test_markup_stays_text_in_every_block():
    text = "<b>A &amp; B</i>"
    (page,) = pages(
        pdf.title(text),
        pdf.cards(Card(text, text, [text])),
        pdf.key_figure(text, text, [(text, text)], text, pdf.Tone.PAY),
        pdf.table([Column(text)], [[text], [Noted(text, [text])]]),
    )
    assert page.count(text) == 13


def test_every_page_is_counted_and_all_but_the_first_are_headed():
    first, second = pages(pdf.paragraph("uno"), pdf.page_break(), pdf.paragraph("dos"))
    assert (first, second) == ("Pie Página 1 de 2 uno", "Título Pie Página 2 de 2 dos")


def test_a_footer_too_long_for_its_line_is_cut():
    (page,) = pages(pdf.paragraph("uno"), frame=Frame("", "", "largo " * 100))
    assert "… Página 1 de 1" in page


def test_a_long_name_wraps_and_loses_nothing():
    name = "W" * 1000
    table = pdf.table([Column("Nombre"), Column("Importe", numeric=True)], [[name, "1,000.00"]])
    assert table.wrap(WIDTH, 700)[0] == pytest.approx(WIDTH)
    assert "".join(pages(table, pdf.cards(*[Card("De", name)] * 3))).count("W") == 4000


def test_many_columns_of_numbers_shrink_to_the_page_and_stay_whole():
    table = pdf.table([Column("Importe", numeric=True)] * 10, [["-1,234,567,890.12"] * 10])
    assert table.wrap(WIDTH, 700)[0] == pytest.approx(WIDTH)
    assert pages(table)[0].count("-1,234,567,890.12") == 10


@pytest.mark.parametrize("count", [38, 39, 40, 41, 42, 43])
def test_a_total_is_never_alone_on_its_page(count):
    rows = [[f"fila{each}"] for each in range(1, count + 1)]
    assert f"fila{count} Suma" in pages(pdf.table([Column("Concepto")], rows, ["Suma"]))[-1]


@pytest.mark.parametrize(
    ("values", "marks"),
    [
        (["2061.2", "900"], ["0", "500", "1000", "1500", "2000", "2500"]),
        (["-0.3", "0.5"], ["-0.4", "-0.2", "0", "0.2", "0.4", "0.6"]),
        (["0"], ["0", "1"]),
        ([], ["0", "1"]),
    ],
)
def test_an_axis_has_round_marks_around_its_values(values, marks):
    assert axis_marks(list(map(Decimal, values))) == list(map(Decimal, marks))


def test_a_crowded_chart_labels_only_some_of_its_bars():
    (page,) = pages(pdf.bar_chart([(f"d{day}", Decimal(day)) for day in range(365)], "MWh"))
    assert "MWh 0 100 200 300 400 d0 d14 d28" in page

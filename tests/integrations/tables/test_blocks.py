"""Plain text is read a block at a time, and must give what reading line by line gives."""

import io
import random

import pytest

from camara.core.errors import Faults, FaultsError
from camara.integrations.tables import cells, delimited, read_tables
from tests.integrations.tables.reading import METER, rows

pytestmark = pytest.mark.slow

ODD_CELLS = (
    *("", " ", "x", "-1.5", "-0.0", "007", "1.", ".5", "1e2", "5%", "1 000", " 2.50", "2.5 "),
    *("1,234", "1.234", "12,5", "0.000", "100", "100.00", "1" * 16, "0." + "1" * 21, "\u0663"),
    *('"7.10"', '"1\n2"', '"open', '"4" ', "1\x0b2", "13/01/2020", "01/02/2020", "26"),
)


def verdict(text):
    faults, found = Faults(), []
    try:
        for table in read_tables("input", io.BytesIO(text.encode()), faults):
            found += ((number, tuple(row)) for number, row in table.rows)
        faults.raise_if_any()
    except FaultsError as error:
        return found, str(error)
    return found, None


def untidy_file(dice):
    delimiter, mark = dice.choice([",.", ";,", ";.", "\t.", "|,"])
    lines = [METER.split(",")]
    for number in range(dice.randrange(60)):
        mwh = f"{dice.uniform(0, 200):.{dice.choice([0, 1, 3, 3])}f}".replace(".", mark)
        lines.append(["SLP-1/2017", "1", "2020-01-01", str(number % 24 + 1), mwh, "0"])
    for line in dice.sample(lines[1:], min(dice.randrange(4), len(lines) - 1)):
        line[dice.choice([2, 3, 4, 4, 4, 5])] = dice.choice(ODD_CELLS)
    for _ in range(dice.randrange(3)):
        odd = dice.choice([[], [""] * 6, lines[0], lines[-1][:5], [*lines[-1], ""], ["Title"]])
        lines.insert(dice.randrange(len(lines) + 1), odd)
    ending = dice.choice(["\n", "\r\n", "\r"])
    return ending.join(map(delimiter.join, lines)) + dice.choice([ending, ending, ""])


@pytest.mark.parametrize("seed", range(6))
def test_blocks_give_the_same_rows_and_faults_as_single_lines(seed, monkeypatch):
    dice = random.Random(seed)
    for _ in range(50):
        text = untidy_file(dice)
        with monkeypatch.context() as patch:
            patch.setattr(delimited, "_BLOCK_CHARACTERS", dice.randrange(40, 400))
            in_blocks = verdict(text)
            patch.setattr(delimited, "_plain_rows", lambda *_: [])
            assert in_blocks == verdict(text), text


def test_an_ordinary_file_is_not_read_cell_by_cell(monkeypatch):
    missing, looked_at = cells.ColumnReader.__missing__, []
    monkeypatch.setattr(
        cells.ColumnReader, "__missing__", lambda *both: looked_at.append(1) or missing(*both)
    )
    text = METER + "\n" + "".join(f"SLP-1/2017,1,2020-01-01,1,{n}.50,0\n" for n in range(5000))
    assert [row[4] for row in rows(text)] == [f"{n}.5" for n in range(5000)]
    assert len(looked_at) < 1000

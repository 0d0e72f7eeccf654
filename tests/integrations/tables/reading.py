"""Small made-up files, and the reader's verdict on them."""

import io
import zipfile

import openpyxl
import pytest

from camara.core.errors import Faults, FaultsError
from camara.integrations.tables import SPECS, read_tables

METER = "portfolio,contract,date,hour,mwh,avoided_mwh"
HOUR = "SLP-1/2017,001,2017-06-12,1"

# One valid row of each table, already canonical.
EXAMPLES = {
    "portfolios": "SLP-1/2017,002010077777777771,0.0025,18.5,200.1,95.25,2018-01-01",
    "parties": "G001,EÓLICA DEL CAÑÓN,GEN,EDC140607D33,601,06600,Río Sena 5,a@b.example,"
    "002010077777777771,032180000118359719,2017-01-15",
    "seller_contracts": "SLP-1/2017,001,G001,firm,18.5,250000,240000,1234567.5,USD,2017-03-01,"
    "2017-04-18,BCA,07ABC-230,MEXICALI,0.9",
    "buyer_contracts": "SLP-1/2017,005,S001,9.5,2018-01-01",
    "meter": f"{HOUR},48.5,0",
    "prices": "MDA,07ABC-230,2017-06-12,25,-12.75",
    "hourly_factors": "SLP-1/2017,MEXICALI,2017,6,24,-36.3",
    "cel_transfers": "SLP-1/2017,001,2017-06-22,20210,CEL-7,2017",
    "indices": "FIX,2017-06-12,18.1939,false",
    "cod_extensions": "SLP-1/2017,001,Oficio 12,federal,2018-06-22,2018-01-15",
    "letter_banks": "BANCO DEL CAÑÓN,false",
    "partial_operation": "SLP-1/2017,001,2017-06-22,0.5,10000,9500",
    "critical_hours": "BCA,2017,100,2017-06-22,17",
    "contract_details": "SLP-1/2017,001,OV-7,Eólica,120.5,Noreste,SIN,Reynosa",
    "seller_changes": "SLP-1/2017,001,2021-01-01,amended,18.5,250000,240000,1234567.5,0.9,002,7.5,"
    "12,34,false",
    "financial_statements": "G001,MATRIZ,2019-12-31,12," + ",".join(["1234567.5"] * 24),
    "ratings": "G001,MATRIZ,Fitch,debt,2020-01-15,BBB+,company",
    "market_late_payments": "G001,MATRIZ,20211230Z014AAAC00,2022-01-19,false",
    "price_curves": "energy,BCA,2020-02-17,2031,412.5",
    "milestones": "SLP-1/2017,001,Cierre,financing,2018-06-22,2018-06-20,1500000.5",
    "markets": "MEM,002010077777777771",
    "market_accounts": "Z014AAA,BCA",
    "daily_charges": "Z014AAA,2021-12-18,4,A0101,-1234.5,Energía,2.5,MWh,493.8,false,C-7,"
    "2022-09-15,C,-1200.25",
    "surplus_agreements": "007,G001,S001,2020-01-15,2024-12-31,false,0.41,BCA,false",
    "surplus_deliveries": "007,2020-01-15,24,auction,100,105.5,500.25,400.5",
}


def example(table):
    spec = next(spec for spec in SPECS if spec.name == table)
    names = [column.name for column in spec.columns]
    return dict(zip(names, EXAMPLES[table].split(","), strict=True))


def tables(content, **options):
    """Each table as its name, its file and its numbered rows. Any fault is raised."""
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    faults = Faults()
    found = [
        (table.spec.name, table.file, [(number, tuple(row)) for number, row in table.rows])
        for table in read_tables("input", stream, faults, **options)
    ]
    faults.raise_if_any()
    return found


def rows(content, **options):
    [(_, _, numbered)] = tables(content, **options)
    return [row for _, row in numbered]


def refusal(content, **options):
    with pytest.raises(FaultsError) as caught:
        tables(content, **options)
    return str(caught.value)


def csv_with(table, **changes):
    cells = example(table) | changes
    return ",".join(cells) + "\n" + ",".join(f'"{cell}"' for cell in cells.values()) + "\n"


def read_cell(table, column, written):
    [row] = rows(csv_with(table, **{column: written}))
    return row[list(example(table)).index(column)]


def workbook(**sheets):
    """A cell given as a pair is a value and its number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for row, line in enumerate(lines, 1):
            for column, cell in enumerate(line, 1):
                value, number_format = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(row, column, value)
                written.number_format = number_format or written.number_format
    return saved(book)


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return content.getvalue()


def edited(content, old, new, part="xl/worksheets/sheet1.xml"):
    """The workbook with some of its XML replaced, as other programs would write it."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old.encode() in parts[part]
    return zipped(parts | {part: parts[part].replace(old.encode(), new.encode())})

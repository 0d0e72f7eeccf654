"""Saying what a file holds, with no database."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from itertools import chain
from typing import Any

from camara.app.banks import file_reader
from camara.app.files import (
    bank_content,
    ecd_of,
    is_a_cep,
    is_cfdi,
    is_pdf,
    series_ids_of,
    upload_of,
    with_pdfs,
)
from camara.app.sat_downloads import sat_records_in
from camara.app.unpacking import unpacked
from camara.config.rules import load_rules
from camara.config.settings import Settings
from camara.core.calendar import BankCalendar
from camara.core.errors import Faults, InputError
from camara.integrations.bank import BankStatement, StatusReport, read_bank_file
from camara.integrations.bank.cep import MAX_CEP_BYTES, read_cep
from camara.integrations.bank.values import Status
from camara.integrations.cfdi import read_cfdi
from camara.integrations.ecd import DailyStatement
from camara.integrations.tables import read_tables
from camara.registry.loading import Source
from camara.rulebooks.daily.billed import documents
from camara.rulebooks.daily.checking import discrepancies, remarks

Described = dict[str, Any]


def inspect(source: Source, settings: Settings) -> Described:
    """A table's rows are an iterator, which reads the file again once it is known to be sound."""
    files = unpacked([source])
    found = [_described(each, settings) for each in files.data]
    kinds = {each["kind"] for each in found}
    if kinds == {"cfdi"}:
        uploads, _ = with_pdfs(
            list(map(upload_of, files.data)), list(filter(is_pdf, files.documents))
        )
        found = [n | {"has_pdf": bool(each.pdf)} for n, each in zip(found, uploads, strict=True)]
    if len(found) == 1:
        return found[0]
    if kinds == {"bank-statement"}:
        return found[0] | {"statements": [n for each in found for n in each["statements"]]}
    if kinds == {"cep"}:
        rows = chain.from_iterable(each["rows"] for each in found)
        return {"kind": "cep", "count": len(found), "rows": rows}
    return {"kind": "zip", "tables": [n for each in found for n in each.get("tables", [each])]}


def _described(source: Source, settings: Settings) -> Described:
    if daily := ecd_of(source):
        return _daily_statement(daily, settings)
    if is_cfdi(source):
        return _cfdi(source)
    if is_a_cep(source):
        return {"kind": "cep", "count": 1, "rows": iter([_cep(source)])}
    if records := sat_records_in(source):
        rows = [*map(asdict, records.cfdis), *map(asdict, records.firms)]
        kind = "69b-list" if records.firms else "sat-metadata"
        return {"kind": kind, "count": len(rows), "rows": iter(rows)}
    maps = file_reader(settings).maps
    content = bank_content(source, maps)
    if content is None:
        tables = _tables(source, series_ids_of(settings))
        return tables[0] if len(tables) == 1 else {"kind": "workbook", "tables": tables}
    try:
        found = read_bank_file(content, maps, source.name)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from error
    if isinstance(found, StatusReport):
        return _status_report(found)
    return {"kind": "bank-statement", "statements": list(map(_statement, found))}


def _tables(source: Source, series_ids: Mapping[str, str]) -> list[Described]:
    faults, counts = Faults(), Counter[str]()
    with source.open() as stream:
        for table in read_tables(source.name, stream, faults, series_ids=series_ids):
            counts[table.spec.name] += sum(1 for _ in table.rows)
    faults.raise_if_any()
    return [
        {"kind": name, "count": n, "rows": _rows(source, name, series_ids)}
        for name, n in counts.items()
    ]


def _rows(
    source: Source, name: str, series_ids: Mapping[str, str]
) -> Iterator[dict[str, str | None]]:
    with source.open() as stream:
        for table in read_tables(source.name, stream, Faults(), series_ids=series_ids):
            columns = [column.name for column in table.spec.columns]
            for _, cells in table.rows:
                if table.spec.name == name:
                    yield dict(zip(columns, cells, strict=True))


def _cep(source: Source) -> Described:
    try:
        with source.open() as file:
            return asdict(read_cep(file.read(MAX_CEP_BYTES + 1)))
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from error


def _cfdi(source: Source) -> Described:
    try:
        found = read_cfdi(upload_of(source).xml)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from error
    names = (
        "version",
        "uuid",
        "issuer",
        "receiver",
        "total",
        "seal",
        "type",
        "currency",
        "issued_at",
    )
    return (
        {"kind": "cfdi"}
        | {name: getattr(found, name) for name in names}
        | {"uuid": found.uuid_as_written}
    )


def _daily_statement(statement: DailyStatement, settings: Settings) -> Described:
    calendar = BankCalendar(settings.calendar.closed, settings.calendar.opened)
    return {
        "kind": "daily-statement",
        "fuecd": statement.fuecd,
        "account": statement.account,
        "operating_day": statement.operating_day,
        "issued": statement.issued_on,
        "estimated": statement.estimated,
        "discrepancies": discrepancies(statement, load_rules(settings.home), calendar),
        "remarks": remarks(statement),
        "documents": [
            {name: getattr(each, name) for name in ("fuf", "due", "amount", "iva", "total")}
            for each in documents(statement)
        ],
    }


def _statement(statement: BankStatement) -> Described:
    return {
        "id": statement.id,
        "account": statement.account,
        "currency": statement.currency,
        "opening": statement.opening,
        "closing": statement.closing,
        "balanced": statement.balanced,
        "entries": [
            {"date": each.date, "amount": each.amount, "text": each.text}
            for each in statement.movements
        ],
    }


def _status_report(report: StatusReport) -> Described:
    statuses: list[tuple[str, str, Status]] = [
        *([("file", report.original_message_id, report.group)] if report.group else []),
        *(("payment", name, status) for name, status in report.payments.items()),
        *(("order", name, status) for name, status in report.orders.items()),
    ]
    return {
        "kind": "payment-status",
        "answers": report.original_message_id,
        "statuses": [
            {
                "level": level,
                "id": name,
                "code": status.code,
                "outcome": status.outcome,
                "reason": f"{status.reason_code} {status.reason}".strip(),
            }
            for level, name, status in statuses
        ],
    }

"""The input tables of credit quality."""

from camara.integrations.tables.model import TableSpec

SPECS: tuple[TableSpec, ...] = ()

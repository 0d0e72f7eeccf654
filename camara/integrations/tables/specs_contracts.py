"""The input tables of what changes in a contract's life."""

from camara.integrations.tables.model import TableSpec

SPECS: tuple[TableSpec, ...] = ()

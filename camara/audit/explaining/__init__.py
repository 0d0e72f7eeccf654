"""Everything behind a folio or a bank line, as titled tables that any interface can show."""

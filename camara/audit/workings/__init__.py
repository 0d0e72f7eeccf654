"""A line's workings, for its party to check: its hours, a workbook, and other readings."""

"""Pure functions from values and rule tables to figures. No database, clock or I/O."""

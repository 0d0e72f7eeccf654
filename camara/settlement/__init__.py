"""The rulebooks' arithmetic: pure functions from values to charges. No database, clock or I/O."""

"""Outside formats and protocols: bytes to values and back. Nothing here sees the database."""

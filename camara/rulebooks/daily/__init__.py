"""The daily market: its statements, their weekly cycles, and its working-capital fund."""

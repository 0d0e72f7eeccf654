"""The SAT's files besides CFDIs: those that a taxpayer sends, and those that it downloads."""

"""Cámara: ledger and settlement for the clearing house of Mexico's long-term auctions."""

__version__ = "0.1.0"

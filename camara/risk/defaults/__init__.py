"""Defaults, the draws that cover them, and how those are repaid or written off."""

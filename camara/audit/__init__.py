"""Proving the books: position, verification, explanations, replay, reports and exports."""

"""Closes, statements and their documents, what is open on them, and when it is due."""

"""Users and their roles, requests for approval, and the log of who did what.

Owns the tables `app_user`, `request` and `action`.
"""

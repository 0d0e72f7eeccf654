"""Users and their roles, their logins, requests for approval, and the log of who did what.

Owns the tables `app_user`, `login`, `login_failure`, `answered_write`, `request` and `action`.
"""

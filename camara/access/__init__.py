"""Users and their roles, their logins, requests for approval, and the log of who did what."""

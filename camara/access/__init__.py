"""Users and their roles, and the log of who did what. Owns the tables `app_user` and `action`."""

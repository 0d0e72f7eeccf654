"""What is due, the scheduler, and the wiring of settings to the database and to adapters.

Owns the tables `job_run`, `mail` and `award`.
"""

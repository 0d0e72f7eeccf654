"""PostgreSQL: connections and transactions, the schema's upgrades, and the embedded server.

Owns the table `installation`, which says whether the database is a sandbox.
"""

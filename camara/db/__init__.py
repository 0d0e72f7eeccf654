"""PostgreSQL: connections and transactions, the schema's upgrades, and the embedded server."""

"""The wiring of settings to the database and to adapters, and work that spans packages."""

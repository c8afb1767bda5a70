"""Text, TOML, tables and dates as people save them, and safe saving. It knows nothing of crops."""

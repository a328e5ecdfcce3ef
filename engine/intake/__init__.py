"""Reading users' files in stages: bytes, grid, table, meaning."""

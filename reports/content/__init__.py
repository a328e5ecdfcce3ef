"""A RunResult as sections, tables and charts, built once for every format."""

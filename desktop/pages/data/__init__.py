"""The Data page: the input files, the import dialog, and decisions on doubtful data."""

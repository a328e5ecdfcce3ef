"""The Report page: the officer's words, and the export."""

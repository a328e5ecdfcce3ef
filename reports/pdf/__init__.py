"""The PDF writer: layout only."""

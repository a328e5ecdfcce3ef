"""The workbook writer: layout only."""

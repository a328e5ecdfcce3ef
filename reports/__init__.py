"""The PDF, the workbook and their signatures. Imports no Qt."""

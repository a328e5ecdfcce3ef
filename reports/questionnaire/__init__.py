"""Workbooks that people fill in: the experts' questionnaires and the indicators' template."""

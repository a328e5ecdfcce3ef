"""One file per VaR model, and one explicit registry."""

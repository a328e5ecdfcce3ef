"""The Strategy page: a form in six steps, from the indicators to Strategic VaR."""

"""Out-of-sample forecasts, the tests on them, and the ranking of models."""

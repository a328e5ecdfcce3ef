"""What models are built from: checks on the window, volatility filters and tails."""

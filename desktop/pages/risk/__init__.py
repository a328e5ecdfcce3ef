"""The Risk page: the figures, their analysis, and the settings behind them."""

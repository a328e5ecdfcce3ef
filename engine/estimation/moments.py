"""Sample moments, as the papers print them."""

from engine.values import Floats


def skew_and_kurtosis(values: Floats) -> tuple[float, float]:
    """Without a small-sample correction. The kurtosis of a normal law is 3."""
    errors = values - values.sum() / len(values)
    squares = errors * errors
    variance = float(squares.sum()) / len(values)
    third, fourth = float((squares * errors).sum()), float((squares * squares).sum())
    return third / len(values) / variance**1.5, fourth / len(values) / variance**2

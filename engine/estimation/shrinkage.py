"""The variance of a sum of positions under a shrunk covariance matrix."""

from typing import NamedTuple

import numpy as np

from engine.values import Floats


class Shrunk(NamedTuple):
    """`intensity` runs from 0, the sample covariance, to 1, a model with one common factor."""

    variance: float
    intensity: float


def shrunk_variance(parts: Floats) -> Shrunk:
    """1ᵀΣ1 for `parts`, days × positions, without forming Σ.

    The correlations keep their first principal component. What is left off the diagonal shrinks
    towards zero, by the ratio of its sampling variance to its size (Schäfer and Strimmer, 2005).
    A diagonal target would instead shrink away the common risk of a book of long positions.
    """
    days = len(parts)
    scores = parts - parts.mean(axis=0)
    sample = float(np.square(scores.sum(axis=1)).sum()) / (days - 1)
    sizes = np.sqrt(np.einsum("ti,ti->i", scores, scores))
    moving = sizes > 1e-12 * sizes.max()
    if moving.sum() < 3:
        return Shrunk(sample, 0.0)
    scores *= moving / np.where(moving, sizes, 1.0)
    wide = scores.shape[1] > days
    roots, vectors = np.linalg.eigh(scores @ scores.T if wide else scores.T @ scores)
    factor = vectors[:, -1] if wide else scores @ vectors[:, -1] / np.sqrt(roots[-1])
    scores -= np.outer(factor, factor @ scores)
    together = float(np.square(scores @ sizes).sum())

    squares = np.square(scores, out=scores)
    own = squares.sum(axis=0)
    size = float(np.square(roots[:-1]).sum() - own @ own)
    fourth = float(np.square(squares.sum(axis=1)).sum() - np.einsum("ti,ti->", squares, squares))
    noise = (fourth - size / days) * days / (days - 1)
    intensity = min(max(noise / size, 0.0), 1.0) if size > 1e-12 else 0.0
    apart = float(own @ sizes**2)
    return Shrunk(sample + intensity * (apart - together) / (days - 1), intensity)

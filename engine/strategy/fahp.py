"""Fuzzy AHP: the weights and the consistency of one matrix of pairwise judgements.

A matrix is n × n × 1 on the complementary scale, and n × n × 3 for triangular numbers.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations

import numpy as np

from engine.i18n import Message, msg
from engine.strategy.assessment import Scale
from engine.strategy.results import Blame, MatrixResult
from engine.values import Floats

Value = tuple[float, ...]

#: Steps of preference for the first factor of a pair; 0 is a tie.
GRADES = range(4, -5, -1)
WORDS: dict[int, Message] = {
    4: msg("extremely more important"),
    3: msg("much more important"),
    2: msg("clearly more important"),
    1: msg("slightly more important"),
    0: msg("equally important"),
    -1: msg("slightly less important"),
    -2: msg("clearly less important"),
    -3: msg("much less important"),
    -4: msg("extremely less important"),
}

# Saaty's mean consistency index of random matrices of 3 to 15 rows.
_RANDOM_INDEX = (0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59)


class Arithmetic(ABC):
    """What differs between the two scales."""

    title: Message
    #: What may be entered, as the remedy for a value that is not on the scale.
    allowed: Message
    #: The greatest inconsistency of a consistent matrix.
    limit: float

    @abstractmethod
    def of_grade(self, grade: int) -> Value: ...

    @abstractmethod
    def mirror(self, value: Value) -> Value:
        """The same judgement, seen from the pair's second factor."""

    @abstractmethod
    def accepts(self, value: Value) -> bool: ...

    @abstractmethod
    def weights(self, matrix: Floats) -> Floats: ...

    @abstractmethod
    def inconsistency(self, matrix: Floats) -> float: ...

    @abstractmethod
    def pool(self, matrices: Sequence[Floats]) -> Floats: ...

    @abstractmethod
    def to_additive(self, values: Floats) -> Floats:
        """Crisp values on a scale where consistent judgements add up along a chain."""

    @abstractmethod
    def from_additive(self, value: float) -> float: ...

    @abstractmethod
    def show(self, value: Value) -> str: ...

    def grade_of(self, value: Value) -> int | None:
        """The word that stands for exactly this value, if any."""
        return next((g for g in GRADES if np.allclose(self.of_grade(g), value)), None)

    def nearest_grade(self, crisp: float) -> int:
        steps = self.to_additive(np.array([_middle(np.array(self.of_grade(g))) for g in GRADES]))
        return GRADES[int(np.argmin(np.abs(steps - self.to_additive(np.array(crisp)))))]

    def matrix(self, size: int, cells: Sequence[Value]) -> Floats:
        """The whole matrix from the cells above its diagonal, row by row."""
        matrix = np.tile(np.array(self.of_grade(0)), (size, size, 1))
        for (row, column), value in zip(combinations(range(size), 2), cells, strict=True):
            matrix[row, column], matrix[column, row] = value, self.mirror(value)
        return matrix

    def solve(self, matrix: Floats, expert: str | None = None) -> MatrixResult:
        inconsistency = self.inconsistency(matrix)
        consistent = round(inconsistency, 10) <= self.limit
        return MatrixResult(
            expert=expert,
            cells=matrix[np.triu_indices(len(matrix), 1)].tolist(),
            weights=self.weights(matrix).tolist(),
            inconsistency=inconsistency,
            consistent=consistent,
            blame=None if consistent else self._blame(matrix),
        )

    def _blame(self, matrix: Floats) -> Blame:
        given, size = self.to_additive(_middle(matrix)), len(matrix)
        residuals = _residuals(given)
        implied = given - residuals * size / (size - 2)
        # With three factors every pair is as far off; the mildest fitting value is surest to be
        # on the scale.
        off, wild = np.round(np.abs(residuals), 10), np.round(np.abs(implied), 10)
        first, second = max(
            combinations(range(size), 2), key=lambda pair: (float(off[pair]), -float(wild[pair]))
        )
        return Blame(first=first, second=second, fitting=self.from_additive(implied[first, second]))


class Complementary(Arithmetic):
    """Shares from 0.1 to 0.9, with a_ij + a_ji = 1."""

    title = msg("Complementary scale, 0.1 to 0.9")
    allowed = msg("Choose one of the phrases, or enter a number from 0.1 to 0.9.")
    limit = 0.05

    def of_grade(self, grade: int) -> Value:
        return ((5 + grade) / 10,)

    def mirror(self, value: Value) -> Value:
        return (round(1 - value[0], 12),)

    def accepts(self, value: Value) -> bool:
        return len(value) == 1 and 0.1 <= round(value[0], 10) <= 0.9

    def weights(self, matrix: Floats) -> Floats:
        """w_i = (r_i + n/2 − 1) / (n (n − 1)), for row sums r."""
        size = len(matrix)
        return (_middle(matrix).sum(axis=1) + size / 2 - 1) / (size * (size - 1))

    def inconsistency(self, matrix: Floats) -> float:
        """The mean of |a_ij − (r_i − r_j)/n − 0.5| over the pairs i < j."""
        residuals = _residuals(self.to_additive(_middle(matrix)))
        return float(np.abs(residuals[np.triu_indices(len(matrix), 1)]).mean())

    def pool(self, matrices: Sequence[Floats]) -> Floats:
        return np.mean(matrices, axis=0)

    def to_additive(self, values: Floats) -> Floats:
        return values - 0.5

    def from_additive(self, value: float) -> float:
        return value + 0.5

    def show(self, value: Value) -> str:
        return f"{value[0]:.4g}"


class Triangular(Arithmetic):
    """Ratios (low, middle, high) from 1/9 to 9, weighted by Buckley's geometric means."""

    title = msg("Triangular numbers, 1/9 to 9")
    allowed = msg(
        "Choose one of the phrases, or enter three rising numbers from 1/9 to 9, such as 2, 3, 4."
    )
    limit = 0.1

    def of_grade(self, grade: int) -> Value:
        if grade < 0:
            return self.mirror(self.of_grade(-grade))
        middle = 2.0 * grade + 1
        return (middle - 1, middle, min(middle + 1, 9.0)) if grade else (1.0, 1.0, 1.0)

    def mirror(self, value: Value) -> Value:
        return tuple(1 / number for number in reversed(value))

    def accepts(self, value: Value) -> bool:
        # 0.11 is how 1/9 is often typed.
        return len(value) == 3 and 0.11 <= value[0] <= value[1] <= value[2] <= 1 / 0.11

    def weights(self, matrix: Floats) -> Floats:
        """The centroids of r_i ⊗ (Σ r)⁻¹, for the rows' geometric means r, scaled to sum to 1."""
        means = np.exp(np.log(matrix).mean(axis=1))
        centroids = (means / means.sum(axis=0)[::-1]).mean(axis=1)
        return centroids / centroids.sum()

    def inconsistency(self, matrix: Floats) -> float:
        """Saaty's consistency ratio of the middle values."""
        size = len(matrix)
        if size < 3:
            return 0.0
        largest = np.linalg.eigvals(_middle(matrix)).real.max()
        random_index = _RANDOM_INDEX[min(size - 3, len(_RANDOM_INDEX) - 1)]
        return max(0.0, float((largest - size) / (size - 1) / random_index))

    def pool(self, matrices: Sequence[Floats]) -> Floats:
        return np.exp(np.log(matrices).mean(axis=0))

    def to_additive(self, values: Floats) -> Floats:
        return np.log(values)

    def from_additive(self, value: float) -> float:
        return float(np.exp(value))

    def show(self, value: Value) -> str:
        return ", ".join(map(_ratio, value))


ARITHMETIC: dict[Scale, Arithmetic] = {"complementary": Complementary(), "triangular": Triangular()}


def _middle(values: Floats) -> Floats:
    return values[..., values.shape[-1] // 2]


def _residuals(additive: Floats) -> Floats:
    means = additive.mean(axis=1)
    return additive - (means[:, None] - means[None, :])


def _ratio(number: float) -> str:
    fraction = Fraction(number).limit_denominator(9)
    exact = fraction.numerator == 1 and abs(fraction - number) < 1e-9
    return str(fraction) if exact else f"{number:.4g}"

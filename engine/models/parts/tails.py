"""The tails that a filter can be given: each turns standardised residuals into a law."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.estimation.laws import Law
from engine.findings import Finding


@dataclass(frozen=True, eq=False)
class Tail:
    """A law, with any parameters of its own and what must be said about them."""

    law: Law
    parameters: Mapping[str, float] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    converged: bool = True

    def standard_errors(self) -> dict[str, float | None]:
        return dict.fromkeys(self.parameters)

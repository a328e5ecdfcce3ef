"""What a workbook says of itself, so that it can be checked without its PDF."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from engine.settings import SigningRole
from reports.signing.evidence import FORMAT, newer_report, required_roles
from reports.signing.package import Package
from reports.signing.roles import in_order

if TYPE_CHECKING:
    from engine.result import RunResult


@dataclass(frozen=True)
class Label:
    run_id: str
    as_of: str
    draft: bool
    required_roles: tuple[SigningRole, ...]
    log_head: str | None


def write_label(package: Package, result: "RunResult", draft: bool, log_head: str | None) -> None:
    """As custom document properties, which the workbook's signatures then cover."""
    package.set_properties(
        {
            "Tailmark format": str(FORMAT),
            "Tailmark run": result.run_id,
            "Tailmark as-of date": result.as_of.isoformat(),
            "Tailmark status": "draft" if draft else "final",
            "Tailmark required roles": " ".join(required_roles(result)),
            "Tailmark log head": log_head or "",
        }
    )


def read_label(package: Package) -> Label | None:
    """None for a workbook that is no Tailmark report."""
    properties = package.properties()
    if "Tailmark format" not in properties:
        return None
    if properties["Tailmark format"] not in map(str, range(1, FORMAT + 1)):
        raise newer_report()
    roles = properties.get("Tailmark required roles", "").split()
    return Label(
        run_id=properties.get("Tailmark run", ""),
        as_of=properties.get("Tailmark as-of date", ""),
        draft=properties.get("Tailmark status") == "draft",
        required_roles=in_order(("preparer", *roles)),
        log_head=properties.get("Tailmark log head") or None,
    )

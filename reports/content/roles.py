"""The names of those who sign."""

from engine.i18n import _
from engine.settings import SigningRole


def role_title(role: SigningRole) -> str:
    return {"preparer": _("Preparer"), "reviewer": _("Reviewer"), "approver": _("Approver")}[role]

"""The reports' public surface. These names keep working in every later release, and every other
name in `reports` may change. To verify a report from a program, use `tailmark verify --json`.

    signer = load_key(Path("preparer.p12"), password)
    save_report(build_report(result, inputs, signer), Path("2019-12"))
"""

from reports.export import build_report, save_report
from reports.signing.keys import load_key

__all__ = ["build_report", "load_key", "save_report"]

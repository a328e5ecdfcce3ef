"""One fund's run, boiled down to its line in the summary."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from desktop.batch.funds import Fund, Shared, job_of
from desktop.cli.job import Delivery, Job, run_job
from desktop.log import fault_advice, log_fault
from engine.backtest.results import Backtest
from engine.findings import Finding, InputError
from engine.i18n import Message
from engine.regulation.results import Standing
from engine.result import RunResult, run_id_of
from engine.risk import RiskFigure
from engine.values import Frozen

if TYPE_CHECKING:
    from reports.signing.keys import Signer

#: `unchanged`: this very run was already signed. `refused`: bad input. `failed`: our own fault.
Ending = Literal["done", "unchanged", "refused", "failed"]
_GRAVEST_FIRST: tuple[Standing, ...] = ("breach", "unknown", "warning", "within")


class Outcome(Frozen):
    """Without a report, `findings` says why; with one, it holds the errors and the warnings.

    `risk` and `backtest` are the official model's, the latter without its days. `limits` is the
    gravest standing among the rules and limits, and None where there are none.
    """

    fund: str
    status: Ending
    folder: str | None = None
    run_id: str | None = None
    as_of: dt.date | None = None
    base_currency: str | None = None
    market_value: float | None = None
    nav: float | None = None
    coverage: float | None = None
    risk: RiskFigure | None = None
    backtest: Backtest | None = None
    limits: Standing | None = None
    findings: tuple[Finding, ...] = ()


def run_fund(
    fund: Fund, shared: Shared, out: Path, signer: "Signer | None", overwrite: bool
) -> Outcome:
    """Whatever goes wrong becomes the outcome, so that the other funds go on."""
    folder = out / fund.folder_name
    try:
        job, findings = job_of(fund, shared)
        standing = None if overwrite else _already_signed(job, folder)
        result = standing or run_job(job, Delivery(folder, signer, overwrite), jobs=1)
        return _summarised(fund, "unchanged" if standing else "done", result, findings)
    except InputError as error:
        return Outcome(fund=fund.name, status="refused", findings=error.findings)
    except Exception as error:
        log_fault(error)
        return failure(fund, Message.verbatim(fault_advice(error)))


def failure(fund: Fund, cause: Message, remedy: Message | None = None) -> Outcome:
    finding = Finding(code="fund-failed", severity="error", message=cause, remedy=remedy)
    return Outcome(fund=fund.name, status="failed", findings=(finding,))


def _already_signed(job: Job, folder: Path) -> RunResult | None:
    """The result in the folder, if it is intact, signed, and of these very inputs and settings."""
    from engine import __version__
    from engine.codec import inputs_digest
    from engine.regulation.regimes import apply_regime
    from reports.export import existing_report, read_report, signers_of

    try:
        files = read_report(folder) if existing_report(folder) else None
        if files is None or not signers_of(files):
            return None
    except InputError:
        return None
    wanted = run_id_of(inputs_digest(job.inputs()), apply_regime(job.settings), __version__)
    return RunResult.model_validate_json(files.results) if files.run_id == wanted else None


def _summarised(
    fund: Fund, status: Ending, result: RunResult, findings: tuple[Finding, ...]
) -> Outcome:
    from reports.content.backtests import official_backtest

    checks = () if result.rules is None else (*result.rules.checks, *result.rules.limits)
    standings = (check.standing for check in checks)
    return Outcome(
        fund=fund.name,
        status=status,
        folder=fund.folder_name,
        run_id=result.run_id,
        as_of=result.as_of,
        base_currency=result.base_currency,
        market_value=result.market_value,
        nav=result.nav,
        coverage=result.coverage,
        risk=result.headline,
        backtest=official_backtest(result).replace(days=(), breaches=()),
        limits=min(standings, key=_GRAVEST_FIRST.index, default=None),
        findings=(*(each for each in result.findings if each.severity != "info"), *findings),
    )

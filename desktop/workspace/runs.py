"""Past runs and their reports. Rows are added and never changed; the log holds their digests."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from sqlite3 import Connection

from desktop.workspace import blobs, log
from desktop.workspace.contents import Manifest, parse, put_value
from engine.result import RunResult, run_id_of
from engine.risk import RiskFigure
from engine.values import Frozen


class Signer(Frozen):
    role: str
    name: str
    fingerprint: str


class RunRecord(Frozen):
    """A run in brief, with the digests of its result and of all that it started from.

    Runs with the same `substance` are one report, perhaps in two languages.
    """

    run_id: str
    substance: str
    saved: dt.datetime
    as_of: dt.date
    portfolio: str
    currency: str
    market_value: float
    headline: RiskFigure
    supersedes: str | None
    manifest: Manifest
    result: str

    @property
    def digests(self) -> list[str]:
        return [self.result, *self.manifest.digests]


class ReportRecord(Frozen):
    """The digests of one export's three files. A draft has no signers."""

    run_id: str
    pdf: str
    xlsx: str
    results: str
    signers: tuple[Signer, ...]

    @property
    def digests(self) -> list[str]:
        return [self.pdf, self.xlsx, self.results]


@dataclass(frozen=True)
class PastRun:
    """`superseded_by` is the id of the signed run that corrects this one."""

    record: RunRecord
    reports: tuple[ReportRecord, ...]
    superseded_by: str | None

    @property
    def run_id(self) -> str:
        return self.record.run_id

    @property
    def report(self) -> ReportRecord | None:
        """The export with the most signatures, and of those the latest."""
        return max(reversed(self.reports), key=lambda report: len(report.signers), default=None)

    @property
    def signed(self) -> bool:
        return any(report.signers for report in self.reports)

    @property
    def in_force(self) -> bool:
        return self.signed and self.superseded_by is None


def substance_of(result: RunResult) -> str:
    """The id that the run would have in English, and if it corrected nothing."""
    report = result.settings.report.replace(language="en", supersedes=None)
    settings = result.settings.replace(report=report)
    return run_id_of(result.inputs_digest, settings, result.engine_version)


def add_run(database: Connection, result: RunResult, manifest: Manifest) -> None:
    record = RunRecord(
        run_id=result.run_id,
        substance=substance_of(result),
        saved=log.now(),
        as_of=result.as_of,
        portfolio=result.settings.report.portfolio,
        currency=result.base_currency,
        market_value=result.market_value,
        headline=result.headline,
        supersedes=result.settings.report.supersedes,
        manifest=manifest,
        result=put_value(database, result),
    )
    text = record.model_dump_json()
    database.execute("INSERT INTO runs (run_id, record) VALUES (?, ?)", (record.run_id, text))
    blobs.keep(database, record.run_id, record.digests)
    log.append(
        database,
        "run",
        run_id=record.run_id,
        as_of=record.as_of.isoformat(),
        supersedes=record.supersedes,
        record=record_digest(text),
    )


def add_report(database: Connection, record: ReportRecord) -> None:
    """Keep an export whose files are already stored. The same export again changes nothing."""
    text = record.model_dump_json()
    if database.execute("SELECT 1 FROM reports WHERE record = ?", (text,)).fetchone():
        return
    row = (record.run_id, bool(record.signers), text)
    database.execute("INSERT INTO reports (run_id, signed, record) VALUES (?, ?, ?)", row)
    blobs.keep(database, record.run_id, record.digests)
    log.append(
        database,
        "signature" if record.signers else "export",
        run_id=record.run_id,
        signers=[signer.model_dump() for signer in record.signers],
        pdf=record.pdf,
        record=record_digest(text),
    )


def remove_run(database: Connection, run_id: str) -> None:
    for table in ("reports", "runs"):
        database.execute(f"DELETE FROM {table} WHERE run_id = ?", (run_id,))
    blobs.keep_only(database, run_id, ())
    log.append(database, "run-removed", run_id=run_id)


def has_run(database: Connection, run_id: str) -> bool:
    return bool(database.execute("SELECT 1 FROM runs WHERE run_id = ?", (run_id,)).fetchone())


def read_runs(database: Connection) -> tuple[PastRun, ...]:
    """Oldest first."""
    records = [parse(RunRecord, text) for text in stored_records(database, "runs")]
    reports: dict[str, list[ReportRecord]] = defaultdict(list)
    for text in stored_records(database, "reports"):
        report = parse(ReportRecord, text)
        reports[report.run_id].append(report)
    signed = [r for r in records if any(report.signers for report in reports[r.run_id])]
    corrections = _corrections(signed)
    return tuple(
        PastRun(record, tuple(reports[record.run_id]), corrections.get(record.run_id))
        for record in records
    )


def _corrections(signed: Sequence[RunRecord]) -> dict[str, str]:
    """For each superseded run, the one that corrects it. Its translations go with it."""
    editions = {record.run_id: (record.substance, record.supersedes) for record in signed}
    corrected = {editions[r.supersedes]: r.run_id for r in signed if r.supersedes in editions}
    return {run: corrected[edition] for run, edition in editions.items() if edition in corrected}


def stored_records(database: Connection, table: str) -> list[str]:
    rows = database.execute(f"SELECT record FROM {table} ORDER BY number")
    return [str(text) for (text,) in rows]


def record_digest(text: str) -> str:
    return blobs.digest_of(text.encode("utf-8"))

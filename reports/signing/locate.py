"""Finding the files of one report, from any of them or from their folder."""

import os
from dataclasses import dataclass
from pathlib import Path

from engine.files import read_bytes
from engine.findings import refusal
from engine.i18n import msg
from reports.export import PDF_NAME, RESULTS_NAME, XLSX_NAME

_LARGEST = 2**30 + 2**29


@dataclass(frozen=True)
class ReportPaths:
    """A file that is not there is None. There is always a PDF or a workbook."""

    pdf: Path | None
    xlsx: Path | None
    results: Path | None

    @property
    def leading(self) -> Path:
        path = self.pdf or self.xlsx
        assert path is not None
        return path

    def read(self) -> tuple[bytes | None, bytes | None, bytes | None]:
        return _read(self.pdf), _read(self.xlsx), _read(self.results)


def _read(path: Path | None) -> bytes | None:
    return None if path is None else read_bytes(path, _LARGEST)


def locate(path: Path) -> ReportPaths:
    """The files beside `path` that share its name, or that have the usual names beside one PDF.

    A folder stands for its `report.pdf` and `report.xlsx`, or else for the one report in it.
    """
    if not os.path.exists(path):  # noqa: PTH110 (it never raises)
        read_bytes(path)
    if path.is_dir():
        return _named(_only_report(path))
    if path.name.lower() == RESULTS_NAME:
        return _named(_only_report(path.parent))
    if path.suffix.lower() not in (".pdf", ".xlsx", ".json"):
        raise refusal(
            "not-a-report",
            msg("This is not a Tailmark report."),
            msg("Choose the report's PDF, its workbook, or their folder."),
            file=str(path),
        )
    return _named(path)


def _named(path: Path) -> ReportPaths:
    def sibling(suffix: str) -> Path | None:
        options = (path.with_suffix(each) for each in (path.suffix, suffix, suffix.upper()))
        return next((p for p in options if p.suffix.lower() == suffix and p.is_file()), None)

    pdf, xlsx, results = sibling(".pdf"), sibling(".xlsx"), sibling(".json")
    if path.stem == Path(PDF_NAME).stem or (pdf and len(_reports_in(path.parent)) == 1):
        usual = (path.with_name(name) for name in (XLSX_NAME, RESULTS_NAME))
        usual_xlsx, usual_results = (each if each.is_file() else None for each in usual)
        xlsx, results = xlsx or usual_xlsx, usual_results or results
    if pdf is None and xlsx is None:
        raise refusal(
            "report-missing",
            msg("This file can be checked only beside the PDF of the same name."),
            msg("Choose the report's PDF, its workbook, or their folder."),
            file=str(path),
        )
    return ReportPaths(pdf, xlsx, results)


def _reports_in(folder: Path) -> dict[str, Path]:
    """One file for each name that a PDF has, or if there is no PDF, that a workbook has."""
    files = [path for path in folder.glob("*") if not path.name.startswith(("~$", "."))]
    pdfs = {path.stem: path for path in files if path.suffix.lower() == ".pdf"}
    return pdfs or {path.stem: path for path in files if path.suffix.lower() == ".xlsx"}


def _only_report(folder: Path) -> Path:
    for name in (PDF_NAME, XLSX_NAME):
        if (folder / name).is_file():
            return folder / name
    found = list(_reports_in(folder).values())
    if len(found) == 1:
        return found[0]
    raise refusal(
        "report-missing",
        msg("The folder holds several files that may be reports.")
        if found
        else msg("The folder holds no report."),
        msg("Choose the report's PDF."),
        file=str(folder),
    )

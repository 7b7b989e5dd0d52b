"""The output folder: what goes into it, and what becomes of an earlier report."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from pathlib import Path

from crmspec.atomic import Content, replace_files
from crmspec.errors import InputError
from crmspec.report import figure_files
from crmspec.results.results import Results

RESULTS, WORKBOOK, HTML, PDF = "results.json", "results.xlsx", "report.html", "report.pdf"


@dataclass
class Written:
    paths: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Why there is no PDF, where one was wanted.
    pdf_failure: str | None = None


def write_outputs(
    results: Results, folder: Path, *, report: bool, sign: Callable[[bytes], bytes] | None = None
) -> Written:
    """Everything is made before anything is replaced. The workbook and side tables come with a report."""
    written = Written()
    files: dict[str, Content] = dict(results.resolution.tables()) if report else {}
    report_files, charts = _report_files(results, written, sign) if report else ({}, {})
    files |= report_files
    files[RESULTS] = results.to_json().encode()
    pictures = figure_files.Change()
    if report or not _unchanged(folder, files):
        pictures = figure_files.change(folder, charts, results.resolution.scenario)
    _protect_inputs(results, folder, [*files, *pictures.files])
    aside = _set_aside(folder, files, written)
    aside += _outdated_tables(results, folder, files) + pictures.aside
    replace_files(folder, pictures.files | files, aside, pictures.stale)
    written.paths = [folder / name for name in files]
    written.notes += pictures.notes
    if pictures.files and report:
        written.notes.append(f"The charts are also in {folder / figure_files.FOLDER}, as PNG and SVG.")
    elif pictures.stale:
        with suppress(OSError):  # It stays if it holds the user's files.
            (folder / figure_files.FOLDER).rmdir()
    return written


def _report_files(
    results: Results, written: Written, sign: Callable[[bytes], bytes] | None
) -> tuple[dict[str, Content], dict[str, bytes]]:
    """The report and the files of its charts. All that the layout does not need is made while it runs."""
    from crmspec.report.attachments import attachments_for
    from crmspec.report.document import completed, draft_html, for_print, issue_date
    from crmspec.report.explorer import packed_terms
    from crmspec.report.history import history_warnings
    from crmspec.report.pdf import PdfUnavailable, html_to_pdf
    from crmspec.report.second_process import meanwhile
    from crmspec.report.workbook import results_workbook

    figures = figure_files.Figures(postpones=True)
    draft = draft_html(results, figures)
    printed, pdf = for_print(draft), None
    written.notes += history_warnings(results.resolution.scenario)

    def tables() -> dict[str, bytes]:
        return {WORKBOOK: results_workbook(results.data, printed), HTML: packed_terms(results.data)}

    with meanwhile([figures.drawings, tables, figures.take_files]) as made:
        drawings = cache(lambda: next(made))
        try:
            pdf = html_to_pdf(printed, attachments_for(results), issue_date(results), drawings)
        except PdfUnavailable as error:
            written.pdf_failure = str(error)
        svgs, packed, charts = drawings(), next(made), next(made)
    files: dict[str, Content] = {WORKBOOK: packed[WORKBOOK], HTML: completed(draft, svgs, packed[HTML]).encode()}
    if pdf:
        written.notes += pdf.warnings
        files[PDF] = sign(pdf.content) if sign else pdf.content
    return files, charts


def _protect_inputs(results: Results, folder: Path, names: list[str]) -> None:
    inputs = {file.path.resolve() for file in results.resolution.scenario.files.values()}
    for name in names:
        if (folder / name).resolve() in inputs:
            raise InputError(f"{folder / name} is an input of this scenario. Choose another folder with --out.")


def is_signed(path: Path) -> bool:
    """Errs towards yes: every signature has a byte range, which may not be compressed."""
    try:
        return b"/ByteRange" in path.read_bytes()
    except OSError:
        return path.is_file()


def _unchanged(folder: Path, files: dict[str, Content]) -> bool:
    """Whether the folder's results are the very ones being written, so that what goes with them is still current."""
    try:
        return (folder / RESULTS).read_bytes() == files[RESULTS]
    except OSError:
        return False


def _set_aside(folder: Path, files: dict[str, Content], written: Written) -> list[tuple[str, str]]:
    """A signed report is never overwritten, and an outdated one never stays beside new results."""
    moves = []
    current = _unchanged(folder, files)
    for name in (WORKBOOK, HTML, PDF):
        if not (folder / name).is_file() or (current and name not in files):
            continue
        if name == PDF and is_signed(folder / name):
            target = next(free for n in count(1) if not (folder / (free := f"report.signed-{n}.pdf")).exists())
        elif name not in files:
            target = _outdated_name(folder, name)
        else:
            continue
        moves.append((name, target))
        written.notes.append(f"The earlier {name} is now {folder / target}.")
    return moves


def _outdated_name(folder: Path, name: str) -> str:
    stem, _, suffix = name.rpartition(".")
    names = (f"{stem}.outdated{f'-{n}' if n > 1 else ''}.{suffix}" for n in count(1))
    return next(free for free in names if suffix != "pdf" or not is_signed(folder / free))


def _outdated_tables(results: Results, folder: Path, files: dict[str, Content]) -> list[tuple[str, str]]:
    names = [name for name in results.resolution.tables() if name not in files and (folder / name).is_file()]
    return [] if _unchanged(folder, files) else [(name, _outdated_name(folder, name)) for name in names]

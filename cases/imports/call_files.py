"""The call files of an import or a study, each with the settings that it is read by."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from cases.calls.options import CallFile, ColumnMapping
from cases.calls.study import preview
from cases.models import Company, Upload
from cases.models.imports import FileWork, Import, SavedMapping
from cases.workflows.imports.call_settings import Reading, heading_keys, options


def call_files(rows: Iterable[FileWork]) -> list[CallFile]:
    """The rows' files, each with its own row's reading."""
    return [_call_file(upload, row) for row in rows for upload in row.files.all()]


def recognise(row: FileWork) -> None:
    """Set `row.sample` from the first file that needs a mapping, or else from the very first."""
    settings = options(row.company)
    previews = [(file, preview(file, settings)) for file in call_files([row])]
    if not previews:
        return
    file, seen = next((pair for pair in previews if pair[1].needs_mapping), previews[0])
    is_told = file.mapping or file.layout
    saved = None if is_told or seen.headless else saved_for(row.company, seen.columns)
    if saved:
        row.reading = row.reading | {"mapping": saved.mapping}
        seen = preview(replace(file, mapping=ColumnMapping.from_json(saved.mapping)), settings)
    row.sample = seen.as_json() | {"saved_mapping": saved.name if saved else ""}


def saved_for(company: Company, headings: list[str]) -> SavedMapping | None:
    saved = company.mappings.filter(kind=Import.Kind.CALLS).order_by("-pk")
    return next((m for m in saved if m.headings == heading_keys(headings)), None)


def _call_file(upload: Upload, row: FileWork) -> CallFile:
    reading = Reading.of(row)
    return CallFile(
        Path(upload.file.path),
        upload.name,
        direction=reading.direction or None,
        end_office=reading.end_office,
        mapping=reading.call_mapping,
        layout=reading.layout,
        imported=isinstance(row, Import) and bool(row.imported_at),
    )

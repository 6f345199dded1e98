"""One file of a load: what it is, and whether it can be read as that."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from django.db.models import QuerySet

from cases.calls import study
from cases.calls.options import CallFile, ColumnMapping
from cases.imports import call_files, calls
from cases.imports.import_jobs import TABLES
from cases.imports.loads.recognition import kinds_of
from cases.imports.table_files import TableFile
from cases.models import Upload
from cases.models.imports import Import, Load
from cases.workflows.imports import call_settings
from cases.workflows.imports.load_answers import KINDS, Answers
from cases.workflows.imports.table_mappings import Memory, TableMapping
from sheets import LIMITS, SheetError
from tariffs.errors import Refusal

Kind = Import.Kind
UNKNOWN = "Its headings are not recognized. Say what it holds, or leave it out."
CLAIMS = "It lists a carrier's claims. Import it under Imports once its invoices are loaded."
CALLS_UNKNOWN = "Its columns must be mapped. Import it by itself as call records, after this load."


@dataclass
class Export:
    """With a `problem` it is left out. `outcome` is what loading it does, as an import's result."""

    upload: Upload
    kind: str = ""
    problem: str = ""
    table: TableFile | None = None
    outcome: dict[str, Any] = field(default_factory=dict)
    is_proposed: bool = False  # the load wrote it, from what the other files name
    batch: int | None = None

    def read(self) -> bytes:
        LIMITS.check_file(self.upload.size)
        with self.upload.file.open("rb") as stream:
            return stream.read()

    def as_json(self) -> dict[str, Any]:
        sample = self.table.sample() if self.table else {}
        return {
            "upload": None if self.is_proposed else self.upload.pk,
            "name": self.upload.name,
            "kind": self.kind,
            "problem": self.problem,
            "needs_mapping": sample.get("needs_mapping", False),
            "sample": sample,
            "batch": self.batch,
            **{name: self.outcome.get(name, 0) for name in ("taken", "known", "rejected")},
            **{name: self.outcome.get(name, []) for name in ("rejections", "warnings")},
        }


def open_exports(load: Load) -> list[Export]:
    """It writes nothing. What call files hold is noted on `load`, so that each is studied once."""
    exports = [Export(upload) for upload in load.files.all()]
    for export in exports:
        try:
            export.kind = Answers.of(load).kinds.get(str(export.upload.pk)) or _guess(load, export)
            if export.kind == Kind.CALLS:
                export.outcome = _calls_in(load, export, exports)
            elif export.kind in TABLES:
                _open_table(load, export)
        except (SheetError, Refusal) as error:
            export.problem = str(error)
    return exports


def _guess(load: Load, export: Export) -> str:
    seen = None
    with suppress(SheetError):
        seen = study.preview(_call_file(export), call_settings.options(load.company))
    is_calls = bool(seen and not seen.needs_mapping)
    if is_calls or (seen and _mapping_for(load, seen.columns)):
        return Kind.CALLS.value
    kinds = kinds_of(load.company, export.read(), export.upload.name)
    if kinds == [Kind.CLAIMS]:
        raise Refusal(CLAIMS)
    if len(kinds) > 1:
        either = " or ".join(KINDS[kind].lower() for kind in kinds if kind in KINDS)
        raise Refusal(f"Its headings could be those of {either}. Say which it holds.")
    if not kinds:
        raise Refusal(UNKNOWN)
    return kinds[0]


def _open_table(load: Load, export: Export) -> None:
    told = Answers.of(load).mappings.get(str(export.upload.pk))
    export.table = TableFile(
        Memory(load.company, export.kind),
        TABLES[export.kind].fields,
        export.read(),
        export.upload.name,
        LIMITS,
        TableMapping.from_json(told) if told else None,
    )
    export.problem = export.table.question


def _calls_in(load: Load, export: Export, exports: list[Export]) -> dict[str, Any]:
    upload, options = export.upload, call_settings.options(load.company)
    if (key := str(upload.pk)) not in load.sample:
        seen = study.preview(_call_file(export), options)
        mapping = _mapping_for(load, seen.columns)
        if seen.needs_mapping and not mapping:
            raise Refusal(CALLS_UNKNOWN)
        found = study.run_study([_call_file(export, mapping)], options)
        routes: Counter[calls.Route] = Counter()
        for total in found.daily:
            routes[calls.route(total)] += total.calls
        load.sample[key] = calls.describe(found) | {
            "taken": found.calls,
            "routes": [[*route, count] for route, count in routes.most_common(calls.MOST_GROUPS)],
        }
    outcome = load.sample[key]
    twins = [other for other in exports if other.upload.sha256 == upload.sha256]
    if twins[0] is not export or _imported_calls(load).filter(files__sha256=upload.sha256).exists():
        return {"known": outcome["taken"]}
    return outcome | {"warnings": list(outcome["warnings"])}


def _imported_calls(load: Load) -> QuerySet[Import]:
    return Import.objects.filter(company=load.company, kind=Kind.CALLS, state=Import.State.IMPORTED)


def _mapping_for(load: Load, headings: list[str]) -> ColumnMapping | None:
    saved = call_files.saved_for(load.company, headings) if headings else None
    return ColumnMapping.from_json(saved.mapping) if saved else None


def _call_file(export: Export, mapping: ColumnMapping | None = None) -> CallFile:
    return CallFile(Path(export.upload.file.path), export.upload.name, mapping=mapping)

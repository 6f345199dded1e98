"""Restoring a backup into an empty installation, whole or not at all."""

import hashlib
import json
import shutil
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from django.conf import settings
from django.core.exceptions import SuspiciousFileOperation, ValidationError
from django.core.files.storage import default_storage
from django.db import DatabaseError, connection, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from cases.record.backup import archive, rows
from cases.record.backup.archive import BackupError, Manifest

# What Python's zipfile and json raise, between them, on bytes that are not as they were written.
UNREADABLE = (BadZipFile, EOFError, KeyError, OSError, RuntimeError, ValueError, zlib.error)


def restore_backup(path: Path) -> Manifest:
    """Rebuild the installation with the schema that it had. `migrate` must follow."""
    with path.open("rb") as file:
        with _reading("it is not a whole backup"):
            zipped = ZipFile(file)
            manifest = _manifest(zipped)
        models = archive.tables_of(archive.state_after(manifest.migrations))
        _require_empty()
        _check_members(zipped, manifest, models)
        # SQLite alters a schema only with its foreign keys off; they are checked below instead.
        with ExitStack() as undo, connection.constraint_checks_disabled():
            with transaction.atomic():
                _clear(manifest)
                _build(zipped, manifest, models)
                for name in manifest.files:
                    _extract(zipped, name, undo)
            undo.pop_all()
    return manifest


def _manifest(zipped: ZipFile) -> Manifest:
    text = zipped.read(archive.MANIFEST)
    found = json.loads(text)
    if isinstance(found, dict) and found.get("format", archive.FORMAT) != archive.FORMAT:
        raise BackupError("This backup is in a newer format. Upgrade AccessAudit first.")
    return Manifest.model_validate_json(text)


def _require_empty() -> dict[str, type[Model]]:
    """Gives the tables that are there. With no company and no login, they hold no one's work."""
    present = archive.tables_of(archive.state_after(archive.applied_migrations()))
    owners = [present[name] for name in ("cases_company", "cases_user") if name in present]
    if any(model._base_manager.exists() for model in owners):
        raise BackupError(
            "This installation already has data. Point ACCESSAUDIT_DATA at a new folder, "
            "and DATABASE_URL, if you use it, at an empty database."
        )
    return present


def _check_members(zipped: ZipFile, manifest: Manifest, models: dict[str, type[Model]]) -> None:
    """Read the whole archive before anything is written."""
    expected = {
        name: {field.column for field in model._meta.local_concrete_fields}
        for name, model in models.items()
        if name not in archive.LEFT_OUT
    }
    listed = {name: set(table.columns) for name, table in manifest.tables.items()}
    for name in sorted(expected.keys() | listed.keys()):
        if expected.get(name) != listed.get(name):
            raise BackupError(f"The backup's table {name} does not fit the migrations it names.")
    digests = {archive.table_member(name): t.sha256 for name, t in manifest.tables.items()}
    for name, sha256 in manifest.files.items():
        digests[archive.file_member(name)] = sha256
        # A move to PostgreSQL may keep its data folder, and so find the same files there.
        if (path := _stored_path(name)).exists():
            with path.open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() != sha256:
                    raise BackupError(f"A different file is already at {path}.")
    for member, sha256 in digests.items():
        with _reading(f"{member} is missing or altered"), zipped.open(member) as source:
            if hashlib.file_digest(source, "sha256").hexdigest() != sha256:  # type: ignore[call-overload]
                raise BadZipFile


def _clear(manifest: Manifest) -> None:
    """An empty installation's tables may be newer than the backup's, so they make way."""
    with connection.schema_editor() as editor:
        for name in _require_empty():
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(name)})
    recorder = MigrationRecorder(connection)
    recorder.ensure_schema()
    recorder.flush()
    for app, name in manifest.migrations:
        recorder.record_applied(app, name)


def _build(zipped: ZipFile, manifest: Manifest, models: dict[str, type[Model]]) -> None:
    """The editor adds indexes and checks foreign keys as it closes, which is quicker in bulk."""
    with _loading("its rows"), connection.schema_editor() as editor:
        for model in models.values():
            if not model._meta.auto_created:  # a many-to-many table comes with its model
                editor.create_model(model)
        for name, table in manifest.tables.items():
            with _loading(name), zipped.open(archive.table_member(name)) as lines:
                rows.load(models[name], table, lines)
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")  # adding a foreign key made it immediate
            cursor.execute("ANALYZE")  # or the first pages would be planned for empty tables


def _extract(zipped: ZipFile, name: str, undo: ExitStack) -> None:
    """Through a draft, so that even a killed restore leaves no part of a file under its name."""
    if (path := _stored_path(name)).exists():
        return
    draft = path.with_name(f".{path.name}.partial")
    for made in (draft, path):
        undo.callback(made.unlink, missing_ok=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft.touch(settings.FILE_UPLOAD_PERMISSIONS or 0o600)
    with zipped.open(archive.file_member(name)) as source, draft.open("wb") as target:
        shutil.copyfileobj(source, target, archive.CHUNK)
    draft.replace(path)


def _stored_path(name: str) -> Path:
    try:
        return Path(default_storage.path(name))
    except SuspiciousFileOperation:
        raise BackupError(f"The backup names a file outside the data folder: {name}") from None


@contextmanager
def _reading(problem: str) -> Iterator[None]:
    try:
        yield
    except UNREADABLE:
        raise BackupError(f"The file is damaged: {problem}.") from None


@contextmanager
def _loading(what: str) -> Iterator[None]:
    try:
        yield
    except (DatabaseError, TypeError, ValidationError, ValueError) as error:
        raise BackupError(f"This database cannot take {what}: {error}") from None

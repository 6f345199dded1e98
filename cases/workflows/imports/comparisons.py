"""Starting a comparison of calls or an export of them, keeping its result, and sharing it."""

from collections.abc import Sequence
from datetime import date
from typing import IO, Any

from django.core.files import File
from django.core.files.base import ContentFile
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.text import slugify

from cases.calls.comparing.run import LONGEST_INCREMENT, LONGEST_OFFSET
from cases.models import Account, Case, Claim, Job, Upload
from cases.models.comparisons import AccountCalls, CallComparison, CallExport
from cases.models.imports import Import
from cases.record import access, history
from cases.record.access import Actor
from cases.workflows.casework import evidence
from cases.workflows.casework.evidence import Topic
from cases.workflows.imports import runs
from cases.workflows.imports.call_settings import CALL_LIMITS, Reading
from cases.workflows.step import step
from tariffs.errors import Refusal
from tariffs.periods import Period

COMPARERS = access.WORKERS | access.AUDITORS


def call_imports(account: Account, period: Period | None = None) -> QuerySet[Import]:
    """The imports that gave the account calls, in a period or ever."""
    found = account.imports.filter(kind=Import.Kind.CALLS, state=Import.State.IMPORTED)
    if not period:
        return found
    first, last = period.start(account.bill_day), period.end(account.bill_day)
    return found.filter(first_day__lte=last, last_day__gte=first)


def compare(
    actor: Actor,
    topic: Topic,
    *,
    imports: Sequence[Import] = (),
    our_uploads: Sequence[Upload] = (),
    our_files: Sequence[File] = (),
    their_uploads: Sequence[Upload] = (),
    their_files: Sequence[File] = (),
    first_day: date | None = None,
    last_day: date | None = None,
    clock_offset: int | None = None,
    increment: int | None = None,
    how: Reading | None = None,
) -> CallComparison:
    """`how` is how to read their files. An auditor compares only the case's shared evidence."""
    links = _links(topic)
    account, place = links["account"], links.get("case", links["account"])
    access.require(actor, COMPARERS, place)
    company, is_staff = account.company, access.may(actor.user, access.WORKERS, place)
    uploads = [*our_uploads, *their_uploads]
    if not is_staff:
        unseen = any(upload.internal or upload.case_id != topic.pk for upload in uploads)
        if unseen or imports or our_files or their_files:
            raise Refusal("An auditor compares only the files that are evidence in the case.")
    if any(upload.company_id != company.pk for upload in uploads):
        raise Refusal("A comparison cannot use another company's records.")
    if set(imports) - set(call_imports(account)):
        raise Refusal(f"Choose imports that gave {account} its calls.", field="imports")
    if not (imports or our_uploads or our_files):
        raise Refusal("Choose the company's call records.")
    if not (their_uploads or their_files):
        raise Refusal("Choose the customer's call records.")
    if set(our_uploads) & set(their_uploads):
        raise Refusal("A file can be on only one side.")
    _check_settings(first_day, last_day, clock_offset, increment)
    reading = (how or Reading()).checked(company)
    ours = [*our_uploads, *runs.keep_files(actor, company, our_files, CALL_LIMITS)]
    theirs = [*their_uploads, *runs.keep_files(actor, company, their_files, CALL_LIMITS)]
    with transaction.atomic():
        row = CallComparison.objects.create(
            title=runs.name_files(theirs)[:300],
            reading=reading,
            first_day=first_day,
            last_day=last_day,
            clock_offset=clock_offset,
            increment=increment,
            shared=not is_staff,
            **_started(actor, topic),
        )
        row.files.set(theirs)
        row.our_files.set(ours)
        row.imports.set(imports)
        _record(actor, row, "comparison_started", f"Started {row}, against {row.title}.")
        _launch(actor, row)
    return row


def export(actor: Actor, topic: Topic, period: Period) -> CallExport:
    """List the calls that make up a period's minutes."""
    account = _links(topic)["account"]
    access.require(actor, access.WORKERS, account)
    own = call_imports(account, period)
    if not own:
        reason = f"No call records are imported for {account} in {period.label}."
        raise Refusal(reason, field="period")
    # A call that an earlier import also holds was counted there.
    imports = Import.objects.filter(Q(pk__in=own) | Q(compared_by__in=own), state="imported")
    with transaction.atomic():
        title = f"Calls of {account} in {period.label}"
        row = CallExport.objects.create(title=title, period=period, **_started(actor, topic))
        row.imports.set(imports.distinct())
        _record(actor, row, "call_export_started", f"Asked for the calls of {period.label}.")
        _launch(actor, row)
    return row


def run_again(actor: Actor, row: CallComparison, how: Reading | None = None) -> None:
    with runs.idle(actor, row) as row:
        if row.shared and row.result:
            raise Refusal(f"{row} is evidence, so it cannot change. Start a new one.")
        if how:
            row.reading = how.checked(row.company)
        row.result, row.listing = {}, None
        _launch(actor, row)


def keep_result(
    actor: Actor, row: AccountCalls, result: dict[str, Any], listing: IO[bytes]
) -> None:
    """`result` has a `finding` for the history, and a `report` to share."""
    file = File(listing, f"{_file_name(row)}.csv")
    links = _links(row.topic) if row.shared else {"account": row.account}
    # Copying a large file takes too long to do in the transaction.
    upload = evidence.store(actor, row.company, file, internal=not row.shared, **links)
    try:
        with runs.writing(row):
            if type(row)._default_manager.get(pk=row.pk).result:
                raise runs.Superseded
            upload.save()
            row.result, row.listing = result, upload
            after = {"listing": f"{upload.name} (SHA-256 {upload.sha256})"}
            _record(actor, row, "calls_examined", f"{row}: {result['finding']}", after=after)
            if row.shared:
                evidence.attach(actor, row.topic, _report(row))
    except BaseException:
        upload.file.delete(save=False)
        raise


def share(actor: Actor, row: AccountCalls) -> None:
    """Put the report and the calls among the files that the customer, and any auditor, see."""
    with runs.idle(actor, row) as row:
        if not row.listing:
            raise Refusal(f"{row} has no result yet.")
        if row.shared:
            raise Refusal(f"{row} is already shared.")
        kept = row.listing
        with step(actor, row.case or row.account, access.WORKERS) as change:
            # A second row for the same stored file, since a kept upload never changes.
            row.listing = Upload.objects.create(
                **{name: getattr(kept, name) for name in ("company", "name", "size", "sha256")},
                file=kept.file.name,
                uploaded_by=actor.user,
                uploaded_at=actor.now,
                **_links(row.topic),
            )
            summary = f"Shared {kept.name}. {row.result['finding']}"
            after = {"sha256": kept.sha256}
            change.log("calls_shared", summary, case=row.case, subject=row.listing, after=after)
        evidence.attach(actor, row.topic, _report(row))
        row.shared = True
        row.save()


def _check_settings(
    first_day: date | None, last_day: date | None, offset: int | None, increment: int | None
) -> None:
    if first_day and last_day and last_day < first_day:
        raise Refusal("The last day is before the first.", field="last_day")
    if offset is not None and abs(offset) > LONGEST_OFFSET:
        raise Refusal("The offset must be under a year.", field="clock_offset")
    if increment is not None and not 1 <= increment <= LONGEST_INCREMENT:
        raise Refusal(f"Give from 1 to {LONGEST_INCREMENT:,} seconds.", field="increment")


def _links(topic: Topic) -> dict[str, Any]:
    if isinstance(topic, Case):
        return {"account": topic.account, "case": topic}
    if isinstance(topic, Claim):
        return {"account": topic.account, "claim": topic}
    return {"account": topic}


def _started(actor: Actor, topic: Topic) -> dict[str, Any]:
    links = _links(topic)
    company = links["account"].company
    return links | {"company": company, "started_by": actor.user, "started_at": actor.now}


def _launch(actor: Actor, row: Any) -> None:
    if isinstance(row, CallExport):
        runs.launch(actor, row, "Export:", Job.Handler.EXPORT_CALLS)
    else:
        runs.launch(actor, row, "Compare with", Job.Handler.COMPARE_CALLS)


def _record(actor: Actor, row: AccountCalls, action: str, summary: str, **details: Any) -> None:
    """A claim's timeline finds its entries by their subject."""
    details |= {"case": row.case, "subject": row.claim or row, "internal": not row.shared}
    history.record(actor, row.account, action, summary, **details)


def _file_name(row: AccountCalls) -> str:
    if isinstance(row, CallExport):
        return slugify(f"calls {row.account} {row.period}")
    return slugify(f"{row} differing calls")


def _report(row: AccountCalls) -> ContentFile:
    return ContentFile(row.result["report"].encode(), f"{slugify(str(row))}-report.txt")

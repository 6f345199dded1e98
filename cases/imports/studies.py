"""Traffic studies: what call records measure, beside what the accounts have on file."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.core.files import File
from django.db import transaction

from cases import access, history
from cases.access import Actor
from cases.imports import calls, gaps, reading, runs
from cases.imports.directory import Directory
from cases.imports.reading import CALL_LIMITS, Reading
from cases.ledger import Ledger
from cases.models import Account, Case, Company, Job, Upload
from cases.models.imports import CallGroup, Finding, Import, Study
from cases.usage import results
from cases.usage.results import DailyTotal, hundredths
from cases.usage.study import run_study
from cases.workflows.step import step
from tariffs.errors import Refusal
from tariffs.terms import DIRECTIONS, TRAFFIC_CLASSES, FactorKey, plain
from tariffs.traffic import Office, Traffic

Share = dict[int, list[DailyTotal]]  # by account


def start(
    actor: Actor,
    company: Company,
    *,
    files: Sequence[File] = (),
    uploads: Sequence[Upload] = (),
    imports: Sequence[Import] = (),
    account: Account | None = None,
    case: Case | None = None,
    title: str = "",
    how: Reading | None = None,
) -> Study:
    """Study new files, kept ones and call imports together, each call counted once.

    With an account, only its calls count. With a case, the result is attached to it.
    """
    access.require(actor, access.WORKERS, company)
    account = case.account if case else account
    if not (files or uploads or imports):
        raise Refusal("Choose the call records to study.", field="files")
    if any(row and row.company_id != company.pk for row in (*uploads, *imports, account)):
        raise Refusal("A study cannot use another company's records.")
    if any(batch.kind != Import.Kind.CALLS for batch in imports):
        raise Refusal("Only an import of call records can be studied.", field="imports")
    settings = (how or Reading()).checked(company)
    kept = [*uploads, *runs.keep_files(actor, company, files, CALL_LIMITS)]
    named = runs.name_files([*kept, *(upload for b in imports for upload in b.files.all())])
    with transaction.atomic():
        study = Study.objects.create(
            company=company,
            account=account,
            case=case,
            title=title.strip()[:300] or named,
            reading=settings,
            started_by=actor.user,
            started_at=actor.now,
        )
        study.files.set(kept)
        study.imports.set(imports)
        history.record(
            actor, company, "study_started", f"Started {study} of {named}.", subject=study
        )
        runs.launch(actor, study, "Study", study_job)
    return study


def narrow(actor: Actor, study: Study, account: Account) -> Study:
    """A study of the same records for one account, which can then go on that account's case."""
    return start(
        actor,
        study.company,
        uploads=list(study.files.all()),
        imports=list(study.imports.all()),
        account=account,
        title=study.title,
        how=Reading.of(study),
    )


def run_again(actor: Actor, study: Study, how: Reading | None = None) -> None:
    """With today's factors, rates and miles. A case's timeline keeps each result it was given."""
    with runs.idle(actor, study) as study:
        if how:
            study.reading = how.checked(study.company)
        study.result = {}
        study.findings.all().delete()
        runs.launch(actor, study, "Study", study_job)


def attach(actor: Actor, study: Study, case: Case) -> None:
    with runs.idle(actor, study) as study:
        if not study.result:
            raise Refusal("This study has no result yet.")
        if study.case:
            raise Refusal(f"This study is already evidence in case {study.case}.")
        if study.account_id != case.account_id:
            raise Refusal(f"This is not a study of {case.account}, the account in case {case}.")
        study.case = case
        study.save()
        _record_on_case(actor, study, case)


def sources(study: Study) -> list[Upload]:
    imported = Upload.objects.filter(pk__in=study.imports.values("files"))
    return [*study.files.all(), *imported]


def study_job(job: Job) -> None:
    runs.run(job, Study, _run)


def _run(actor: Actor, study: Study) -> None:
    if study.result:
        return
    reading.recognise(study)
    with runs.writing(study):
        pass  # so that the first rows can be shown even if the rest cannot be read
    if study.needs_mapping:
        return
    files = reading.call_files([study, *study.imports.all()])
    found = run_study(files, reading.options(study.company), progress=runs.progress(study, 0, 80))
    directory = Directory(study.company)
    shares = _share_out(study, directory, found.daily)
    daily = shares.get(study.account_id, []) if study.account_id else found.daily
    if study.account and found.calls and not daily:
        cics = ", ".join(sorted({total.cic or "none" for total in found.daily})[:20])
        raise Refusal(
            f"No call is for account {study.account}. The calls' CICs are {cics}. Add the CIC to "
            "the account, or choose to count every call as the account's."
        )
    findings, report = [], runs.progress(study, 80, 99)
    for done, (pk, totals) in enumerate(shares.items(), 1):
        findings += _findings(study, Ledger(directory.accounts[pk], actor.now), directory, totals)
        report(done / len(shares))
    left = found.calls - sum(total.calls for totals in shares.values() for total in totals)
    if len(shares) == 1 and not (left or study.account):
        study.account = directory.accounts[next(iter(shares))]
    result = calls.describe(found) | _figures(replace(found, daily=daily)) | {"unplaced": left}
    with runs.writing(study):
        if Study.objects.get(pk=study.pk).result:
            raise runs.Superseded
        study.result = result
        Finding.objects.bulk_create(findings)
        if study.case:
            _record_on_case(actor, study, study.case)


def _share_out(study: Study, directory: Directory, daily: list[DailyTotal]) -> Share:
    """Calls follow their import if it placed them, and otherwise their CIC."""
    groups = CallGroup.objects.filter(batch__in=study.imports.all(), account__isnull=False)
    placed: dict[calls.Route, set[int | None]] = defaultdict(set)
    for group in groups:
        placed[calls.route(group)].add(group.account_id)
    if any(len(owners) > 1 for owners in placed.values()):
        raise Refusal(
            "These imports put calls with the same CIC and end office on different accounts. "
            "Study each account's imports apart."
        )
    whole, chosen = Reading.of(study).account, study.account_id
    shares: Share = defaultdict(list)
    for total in daily:
        route = calls.route(total)
        owners = {whole} if whole else placed.get(route)
        owners = owners or {account.pk for account in directory.carriers(*route)}
        if chosen:
            if chosen in owners or not (owners or total.cic):
                shares[chosen].append(total)
        elif len(owners) == 1 and (owner := next(iter(owners))):
            shares[owner].append(total)
    return shares


def _findings(
    study: Study, ledger: Ledger, directory: Directory, totals: list[DailyTotal]
) -> list[Finding]:
    offices = {name: _office(directory, name) for name in {total.end_office for total in totals}}
    traffic = defaultdict(list)
    for total in totals:
        traffic[ledger.account.period_of(total.day)].append(
            Traffic(
                offices[total.end_office],
                total.direction,
                total.traffic_class,
                total.jurisdiction,
                total.day,
                total.day,
                total.seconds,
                calls.queries(total),
            )
        )
    findings, keys = [], gaps.piu_keys(ledger)
    for key in keys:
        own = gaps.governed(traffic, key, keys)
        measured = gaps.interstate_share(row for rows in own.values() for row in rows)
        if measured is not None:
            findings.append(Finding(study=study, **gaps.compare(ledger, key, own, measured)))
    return findings


def _office(directory: Directory, name: str) -> Office:
    """One that is not on file has no miles, and the rater says so where a rate needs them."""
    try:
        return directory.offices[directory.office_name(name)].for_rating()
    except (KeyError, Refusal):
        return Office(name or "an unnamed end office")


def _figures(study: results.Study) -> dict[str, Any]:
    measured = {}
    for direction in DIRECTIONS:
        for kind in ("", *TRAFFIC_CLASSES):
            own = (t for t in study.daily if t.direction == direction)
            piu = results.Traffic.of(t for t in own if kind in ("", t.traffic_class)).piu
            if piu is not None:
                measured[str(FactorKey("piu", direction, kind))] = str(hundredths(piu))
    days = [total.day.isoformat() for total in study.daily]
    return {
        "measured": measured,
        "first_day": min(days, default=None),
        "last_day": max(days, default=None),
        "total": _line("All", study.total),
        "by": {
            breakdown: [_line(name, traffic) for name, traffic in study.by(breakdown).items()]
            for breakdown in results.BREAKDOWNS
        },
    }


def _line(name: str, traffic: results.Traffic) -> dict[str, Any]:
    piu = None if traffic.piu is None else str(hundredths(traffic.piu))
    minutes = {jurisdiction: str(value) for jurisdiction, value in traffic.minutes.items()}
    return {"name": name, "calls": traffic.calls, "piu": piu, **minutes}


def _record_on_case(actor: Actor, study: Study, case: Case) -> None:
    """Staff only: a switch's file holds other carriers' calls too."""
    piu = study.measured_piu(replace(case.key, kind="piu"))
    measured = "" if piu is None else f" It measures {plain(piu)}% interstate, {case.direction}."
    total = study.result["total"]
    summary = f"{study} ({study.title}) is attached as evidence: {total['calls']:,} calls."
    after = {
        "minutes": total["total"],
        "measured": study.result["measured"],
        "files": [f"{upload.name} (SHA-256 {upload.sha256})" for upload in sources(study)],
    }
    with step(actor, case, access.WORKERS) as work:
        work.log(
            "study_attached",
            summary + measured,
            case=case,
            subject=study,
            after=after,
            internal=True,
        )

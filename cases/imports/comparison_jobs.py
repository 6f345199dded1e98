"""Comparing an account's calls with the customer's, and listing the calls behind its bill."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from cases.calls.comparing.differences import Differences, minutes
from cases.calls.comparing.run import Party, compare, list_calls
from cases.calls.comparing.sides import Route
from cases.calls.options import CallFile
from cases.imports import call_files, calls
from cases.imports.comparison_figures import Pricing, measured_piu
from cases.imports.directory import Directory
from cases.ledger.account import Ledger
from cases.models import Job
from cases.models.comparisons import AccountCalls, CallComparison, CallExport
from cases.record.access import Actor
from cases.workflows.imports import call_settings, comparisons, runs
from tariffs.terms import counted, dollars


def compare_job(job: Job) -> None:
    runs.run(job, CallComparison, _compare)


def export_job(job: Job) -> None:
    runs.run(job, CallExport, _export)


def _compare(actor: Actor, row: CallComparison) -> None:
    if row.result:
        return
    call_files.recognise(row)
    runs.keep_sample(row)
    if row.needs_mapping:
        return
    directory = Directory(row.company)
    loose = [CallFile(Path(upload.file.path), upload.name) for upload in row.our_files.all()]

    def is_theirs(file: CallFile, route: Route) -> bool:
        customers = {account.customer_id for account in directory.carriers(*route)}
        return not customers or row.account.customer_id in customers

    with TemporaryFile() as listing:
        found = compare(
            _our_calls(row, directory, loose),
            Party(call_files.call_files([row]), is_theirs),
            call_settings.options(row.company),
            offset=row.clock_offset,
            increment=row.increment,
            days=(row.first_day or date.min, row.last_day or date.max),
            differing_to=listing,
            progress=runs.progress(row, 0, 95),
        )
        direction = row.account.only_direction or (row.case.direction if row.case else "")
        result = found.as_json()
        # Their counts of rows take in other carriers' calls.
        del result["our_files"], result["their_files"]
        result |= Pricing(Ledger(row.account, actor.now), directory, found, direction).as_json()
        result["piu"] = measured_piu(found, row.case.key) if row.case else None
        result["left_out"] = found.ours.left_out + found.theirs.left_out
        result["without_cic"] = bool(loose) and any(not r.cic for r in found.ours.routes.values())
        result["report"] = _comparison_report(row, found, result)
        comparisons.keep_result(actor, row, result, listing)


def _our_calls(row: AccountCalls, directory: Directory, loose: list[CallFile]) -> Party:
    """The account's own calls: where each import placed them, and in other files by CIC."""
    account, files, placed = row.account, [], {}
    for batch in row.imports.order_by("imported_at", "pk"):
        routes = {calls.route(group) for group in batch.groups.filter(account=account)}
        for file in call_files.call_files([batch]):
            files.append(file)
            placed[file.path] = routes

    def belongs(file: CallFile, route: Route) -> bool:
        if file.path in placed:
            return route in placed[file.path]
        if owners := directory.carriers(*route):
            return account in owners
        return not route.cic or route.cic in account.cics.split()

    return Party([*files, *loose], belongs)


def _comparison_report(row: CallComparison, found: Differences, result: dict[str, Any]) -> str:
    company, customer = row.company, row.account.customer
    lines = [
        f"{row}, account {row.account}",
        f'"Our" records are those of {company}, and "their" records those of {customer}.',
        "",
        *found.report(),
    ]
    if result["dollars"]:
        lines += ["", "At the tariff's rates"]
        lines += [
            f"  {step['label']:<48}{dollars(Decimal(step['dollars'])):>30}"
            for step in result["steps"]
        ]
    ours = [upload for batch in row.imports.all() for upload in batch.files.all()]
    for whose, uploads in (("Our", [*ours, *row.our_files.all()]), ("Their", row.files.all())):
        lines += ["", f"{whose} files", *(f"  {u.name} (SHA-256 {u.sha256})" for u in uploads)]
    return "\n".join([*lines, ""])


def _export(actor: Actor, row: CallExport) -> None:
    if row.result:
        return
    account, period = row.account, row.period
    with TemporaryFile() as listing:
        listed = list_calls(
            _our_calls(row, Directory(row.company), []),
            call_settings.options(row.company),
            (period.start(account.bill_day), period.end(account.bill_day)),
            listing,
            runs.progress(row, 0, 95),
        )
        lines = _tie(row, Ledger(account, actor.now), listed)
        count = sum(line["calls"] for line in lines)
        gaps = [
            f"The period's {line['direction']} usage, from {line['source']}, has "
            f"{minutes(abs(line['gap']))} {'more' if line['gap'] > 0 else 'fewer'} minutes."
            for line in lines
            if line["gap"]
        ]
        total = minutes(sum((seconds for _, seconds in listed.values()), Decimal(0)))
        finding = f"It lists {counted(count, 'call')}, with {total} minutes. "
        finding += " ".join(gaps) or "That ties to the period's usage."
        result = {"finding": finding, "calls": count, "ties": not gaps, "directions": lines}
        result["report"] = f"{row.title}\n\n{finding}\n"
        comparisons.keep_result(actor, row, result, listing)


def _tie(
    row: CallExport, ledger: Ledger, listed: dict[str, tuple[int, Decimal]]
) -> list[dict[str, Any]]:
    """The calls' seconds beside those that the period is rated on, by direction."""
    traffic, lines = ledger.traffic.get(row.period, []), []
    summaries = row.account.usage.live().filter(period=row.period, day=None)
    for direction in sorted({*listed, *(each.direction for each in traffic)}):
        count, seconds = listed.get(direction, (0, Decimal(0)))
        own = [each.seconds for each in traffic if each.direction == direction]
        rated = sum(own, Decimal(0))
        # Each stored total is rounded to a tenth of a second.
        ties = abs(rated - seconds) <= Decimal("0.05") * len(own)
        is_summary = summaries.filter(direction=direction).exists()
        lines.append(
            {
                "direction": direction,
                "calls": count,
                "seconds": float(seconds),
                "rated_seconds": float(rated),
                "gap": 0 if ties else float(rated - seconds),
                "source": "a monthly summary" if is_summary else "call records",
            }
        )
    return lines

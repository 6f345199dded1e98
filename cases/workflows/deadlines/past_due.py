"""Offering the remedy that a tariff gives once a sum has been past due for long enough."""

from datetime import date, timedelta

from django.db.models import Prefetch

from cases.ledger import receivable
from cases.models import Account, Deadline, Invoice, Task
from cases.workflows.change import AccountChange
from tariffs.terms import counted


def unpaid_clocks(account: Account) -> list[Deadline]:
    """Oldest first, without the invoices of which all the rest is rightly withheld."""
    missed = account.deadlines.filter(kind__in=receivable.PAYABLE, status="missed", done_on=None)
    invoices = Prefetch("invoice", receivable.with_dealings(Invoice.objects.all()))
    return [
        clock
        for clock in missed.prefetch_related(invoices)
        if clock.invoice
        and receivable.balance(clock.invoice) > receivable.withheld(clock.invoice, rightly=True)
    ]


def watch(change: AccountChange, has_overdue_invoices: bool) -> date | None:
    """Keep one task, for the oldest such invoice. Returns the day on which to look again."""
    rules = [rule for rule in change.pack.rules.noncompliance.values() if rule.past_due_days]
    if not rules:
        return None
    rule = min(rules, key=lambda rule: rule.past_due_days or 0)
    wait = timedelta(rule.past_due_days or 0)
    oldest = next(iter(unpaid_clocks(change.account)), None) if has_overdue_invoices else None
    reached = oldest if oldest and oldest.due + wait <= change.today else None
    tasks = change.account.tasks.filter(kind=Task.Kind.PAST_DUE)
    for task in tasks.filter(state=Task.State.OPEN):
        if not reached or task.invoice_id != reached.invoice_id:
            change.close_tasks(pk=task.pk)
    if not reached:
        return oldest.due + wait if oldest else None
    # Staff who have given notice, or declined to, are not asked again for the same date.
    if not tasks.filter(invoice=reached.invoice, opened_on__gte=reached.due + wait).exists():
        title = (
            f"Invoice {reached.invoice} is {counted(wait.days, 'day')} past due. "
            f"On written notice, the company may {rule.remedy}."
        )
        change.open_task(Task.Kind.PAST_DUE, title, rule.clause, invoice=reached.invoice)
    return None

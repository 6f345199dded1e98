"""Reminders, escalations, the staff digest and the calendar feed."""

from cases.reminders.rounds import remind_all, remind_now, withdraw_if_stale

__all__ = ["remind_all", "remind_now", "withdraw_if_stale"]

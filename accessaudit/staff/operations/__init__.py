"""Notices, the outbox and the status page."""

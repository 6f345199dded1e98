"""The outbox. A message is a row, written in the transaction that calls for it.

`queue` writes the rows, `sending` hands them to the mail server, and `actions` is what staff do.
"""

from cases.outbox.queue import queue_mail

__all__ = ["queue_mail"]

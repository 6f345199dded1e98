"""The one write path. Pages, the API, replay and Celery all call these functions.

A public workflow takes an `Actor` first, runs inside `step.step`, and either does all that it
says or raises `Refusal` or `PermissionDenied` having changed nothing. Its `on` is the legal date
of the fact, which is today unless staff are entering something late.
"""

"""Bringing files into the database, and studying call records against it.

Start at `batches` for an import's life, and at `studies` for a study's. Both hand their slow work
to a job, which reads files outside any transaction.
"""

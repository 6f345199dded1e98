"""Fictional companies and carriers, dated relative to today."""

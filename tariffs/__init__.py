"""Tariffs as data, and the arithmetic they call for. Plain Python: no Django, no clock."""

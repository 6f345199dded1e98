"""Imports and traffic studies."""

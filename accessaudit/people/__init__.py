"""Signing in, invitations and roles."""

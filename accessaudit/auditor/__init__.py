"""The independent auditor's pages."""

"""An account: its factors, its periods and its filings."""

"""Serving the dashboard: its settings, its guards and its start-up."""

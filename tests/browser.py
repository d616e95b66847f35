"""Fixtures that serve the dashboard and drive it in Chromium."""

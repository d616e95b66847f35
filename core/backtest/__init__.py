"""Out-of-sample forecasts, their tests and their ranking."""

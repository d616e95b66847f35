"""Walk-forward forecasts, their tests and their ranking."""

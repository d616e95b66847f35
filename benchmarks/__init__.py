"""Speed and forecast-quality measurements. `make bench` runs them all."""

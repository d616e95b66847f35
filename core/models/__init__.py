"""One file per VaR method, and the registry."""

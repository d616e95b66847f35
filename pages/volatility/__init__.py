"""The pages under Volatility."""

"""The parts of `blend`: three volatility filters, a quarterly calendar and one law of shocks."""

"""The parts of `blend`: three volatility filters, a quarterly calendar and one distribution of shocks."""

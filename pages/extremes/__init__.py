"""The pages under Extreme values."""

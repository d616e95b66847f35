"""The pages under Classical."""

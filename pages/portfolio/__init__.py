"""The pages under Portfolio."""

"""Descriptions and diagnostic tests of a return series."""

"""Tailsight's engine."""

"""A released path. Jobs live in `tailsight.jobs`."""

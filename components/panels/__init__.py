"""Panels, controls and words that several pages share."""

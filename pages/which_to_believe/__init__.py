"""The pages under Which to believe."""

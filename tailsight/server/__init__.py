"""The dashboard as a web server: its routes, its guards and its start-up."""

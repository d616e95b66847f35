"""The command line. Nothing here imports Dash until it serves."""

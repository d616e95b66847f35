"""What is kept on disk: Yahoo's histories and uploaded files."""

"""Where prices come from, other than users' files: Yahoo and the samples."""

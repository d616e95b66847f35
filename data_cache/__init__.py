"""Getting prices: Yahoo, the disk cache, users' files and the samples."""

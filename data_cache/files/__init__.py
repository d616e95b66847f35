"""The one reader of users' files: bytes, to a grid of cells, to a table, to series."""

"""The base of every model, the registry, and a folder for each family."""

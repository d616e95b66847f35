"""The most that Tailsight takes in. Below these, time and memory are linear."""

MEGABYTE = 2**20
MAX_FILE_BYTES = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_ROWS = 200_000
MAX_ASSETS = 200
# Room for open, high, low, close, adjusted close, volume and two more for every asset.
MAX_COLUMNS = 2_000
MAX_CELLS = 10_000_000

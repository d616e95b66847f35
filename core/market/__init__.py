"""Return series, and how prices become one: periods, calendars, currencies and weights."""

from core.market.currencies import major
from core.market.returns import Day, Frequency, Returns

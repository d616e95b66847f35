"""Return series, and how prices become one: periods, calendars, currencies and weights."""

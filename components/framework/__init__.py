"""How a page works: the view, URL state, controls, layout and live updates."""

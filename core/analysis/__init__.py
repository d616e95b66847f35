"""The one door for pages and the command line: settings, prices, memoised results."""

"""Monte Carlo of several assets: normal, Student and the t-copula."""

"""Several assets: who carries the risk, stress tests, allocation."""

"""Several assets: who carries the risk, stress tests, allocation."""

from core.portfolio.allocation import MANDATE_OPTIONS, QUANTILE_MODELS, Allocation, Mandate, Method
from core.portfolio.attribution import Attribution, Decomposition
from core.portfolio.frontier import Frontier, Mix
from core.portfolio.levered_run import REBALANCE, LeveredRun
from core.portfolio.replay import CRISES, STRESS_WINDOW, Replay, StressedRisk, crises_within
from core.portfolio.shocks import Others, Scenario

"""Guesses of how many seconds work takes. They decide only whether it runs at once or as a job."""

from core.backtest.specification import BacktestSpecification
from core.market.returns import Returns, assets_of
from core.models.base import Fit, Model
from core.models.garch.model import Garch
from core.models.multivariate.monte_carlo import MonteCarlo
from core.models.multivariate.t_copula import TCopula
from core.portfolio.allocation import Mandate
from core.portfolio.levered_run import MOST_REBALANCINGS

_PER_FIT = 3e-4
_PER_RETURN = 5e-7
_PER_DRAW = 2e-8
# Past this, a single joint fit is worth a job.
_MANY_ASSETS = 50
# About how many sizes of a position are tried before one meets the limit.
_SIZINGS = 8


def forecasting(model: Model[Fit], returns: Returns, specification: BacktestSpecification) -> float:
    """Of `forecast_out_of_sample`."""
    fit_starts, horizon = specification.fit_starts(returns), specification.horizon
    fits, periods = len(fit_starts), len(specification.period_starts(returns))
    size = len(specification.sample(returns, fit_starts[fits // 2]))
    assets = len(assets_of(returns).names) if isinstance(model, MonteCarlo) else 1
    # Without refits, the one fit is that at the split, which a page makes anyway.
    charged = specification.refits or assets > _MANY_ASSETS
    fitting = fits * (_PER_FIT + _PER_RETURN * size * assets * charged)
    if isinstance(model, MonteCarlo):
        return fitting + _PER_DRAW * _joint_draws(model, specification, assets, fits, periods)
    values = specification.lightened(model).values()
    efforts = [values[key] for key, declared in model.options().items() if declared.effort]
    paths = sum(effort for effort in efforts if isinstance(effort, int))
    simulations = fits if horizon == 1 or specification.protocol == "held" else periods
    return fitting + _PER_DRAW * simulations * paths * horizon


def _joint_draws(
    model: MonteCarlo[Fit], backtest: BacktestSpecification, assets: int, fits: int, periods: int
) -> int:
    horizon = backtest.horizon
    filtered = isinstance(model, TCopula) and model.filter != "none"
    paths = (backtest.lightened(model) if backtest.refits else model).paths
    if not filtered or backtest.protocol == "held":
        # An elliptical portfolio is simulated as one series, whatever it holds.
        each = assets * horizon if isinstance(model, TCopula) else max(assets, horizon)
        return fits * paths * each
    return paths * (fits * assets + periods if horizon == 1 else periods * assets * horizon)


def selecting(model: Garch, returns: Returns) -> float:
    """Of `select_models`."""
    effort = model.specification.lags**2 * (1 if model.start == "backcast" else 3)
    return 6e-5 * max(len(returns), 3_000) * effort


def searching(returns: Returns, mandate: Mandate) -> float:
    """Of `find_optimum`."""
    assets = len(assets_of(returns).names)
    return len(returns) * (4e-7 * assets + (mandate.method != "gaussian") * 1e-5 * min(assets, 10))


def _simulating(mandate: Mandate, horizon: int) -> float:
    return 2e-3 * horizon * mandate.simulates(horizon)


def sizing(mandate: Mandate, horizon: int, preview: bool) -> float:
    """Of `allocate`, once the optimum is known."""
    return _SIZINGS * _simulating(mandate, horizon) / (horizon if preview else 1)


def tracing(returns: Returns, confidence: float) -> float:
    """Of `trace_frontier`."""
    return 0.06 + 3e-4 * assets_of(returns).simple_returns.size * (1 - confidence)


def tracking(returns: Returns, first: int, mandate: Mandate, rebalance: int, horizon: int) -> float:
    """Of `track_optimum`."""
    searches = min((len(returns) - first) / max(rebalance, horizon) + 1, MOST_REBALANCINGS)
    return searches * (searching(returns, mandate) + _simulating(mandate, horizon))

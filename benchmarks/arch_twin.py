"""The `arch` model that has the same likelihood as one of ours."""

import math
import warnings

from arch import univariate as arch
from arch.univariate.base import ARCHModel, ARCHModelResult

from core.models.garch.model import Garch
from core.numerics.arrays import Floats

SHARED_MEANS = (
    "mean=constant",
    "mean=ar1",
    "mean=zero",
    "mean=arma,ar=2,ma=0",
    "mean=arma,ar=0,ma=1",
    "mean=in-mean,in_mean=volatility",
    "mean=in-mean,in_mean=variance",
    "mean=in-mean,in_mean=log",
)
SHARED_VARIANCES = (
    "variance=garch",
    "variance=gjr",
    "variance=egarch",
    "variance=aparch",
    "variance=garch,p=5,q=0",
    "variance=garch,p=2,q=2",
)
SHARED_DISTRIBUTIONS = {
    "normal": arch.Normal,
    "student": arch.StudentsT,
    "skew-student": arch.SkewStudent,
    "ged": arch.GeneralizedError,
}


def arch_twin(model: Garch, returns: Floats) -> ARCHModel:
    """On percent returns, without which `arch` does not converge."""
    p, q = model.p, model.q
    volatility = {
        "garch": arch.GARCH(p, 0, q),
        "gjr": arch.GARCH(p, p, q),
        "egarch": arch.EGARCH(p, p, q),
        "aparch": arch.APARCH(p, p, q),
    }[model.variance]
    parts = {
        "volatility": volatility,
        "distribution": SHARED_DISTRIBUTIONS[model.innovation](seed=1),
    }
    parts["rescale"], percent, mean = False, 100 * returns, model.specification.mean
    if model.mean == "in-mean":
        form = {"volatility": "vol", "variance": "var", "log": "log"}[model.in_mean]
        return arch.ARCHInMean(percent, form=form, **parts)
    if mean.ar and mean.ma:
        raise ValueError("arch has no mean with both AR and MA terms")
    if mean.ma:
        return arch.MAMean(percent, lags=mean.ma, **parts)
    if mean.ar:
        return arch.ARX(percent, lags=mean.ar, **parts)
    return (arch.ConstantMean if mean.constant else arch.ZeroMean)(percent, **parts)


def fit_twin(model: Garch, returns: Floats, start: Floats | None = None) -> ARCHModelResult:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return arch_twin(model, returns).fit(disp="off", show_warning=False, starting_values=start)


def log_likelihood(result: ARCHModelResult) -> float:
    """For returns as fractions."""
    return result.loglikelihood + result.nobs * math.log(100)

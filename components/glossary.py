"""Tooltips for the terms that recur. A label that holds one gets its tooltip unasked."""

import re
from functools import lru_cache

TERMS = {
    "VaR": "Value at Risk: the loss that is exceeded with probability 1 − α over the horizon.",
    "ES": "Expected Shortfall: the mean loss over the worst 1 − α of outcomes.",
    "α": "The confidence level. At 99%, the VaR should be exceeded 1 time in 100.",
    "Exceptions": "Periods whose loss was greater than the VaR forecast for them.",
    "p-value": "The chance of a result at least this extreme if the hypothesis under test were "
    "true. Below 0.05, it is rejected.",
    "Statistic": "The figure that the test computes from the data.",
    "Standard error": "How much the estimate would vary from one sample to another.",
    "Log-likelihood": "How probable the sample is under the fitted model. Higher is better.",
    "AIC": "Akaike's criterion: misfit plus a charge for each parameter. Lower is better.",
    "BIC": "The Bayesian criterion: as AIC, with a heavier charge. Lower is better.",
    "FZ0": "A score of VaR and ES together, which the true figures minimise. Lower is better.",
    "Skewness": "Asymmetry. Negative when large losses outweigh large gains; 0 for a normal law.",
    "Excess kurtosis": "Weight of the tails beyond a normal law's, for which it is 0.",
    "Volatility": "The standard deviation of returns.",
    "Half-life": "The time after which a shock, or a weight, has fallen by half.",
    "Persistence": "The share of a shock to variance that is left one period later.",
    "QQ": "Observed quantiles against the model's. A good fit lies on the diagonal.",
    "ξ": "The tail index. Above 0 the tail is heavy; from 1 up, ES is infinite.",
    "ν": "Degrees of freedom. The lower, the heavier the tails.",
    "Jarque-Bera": "Tests whether skewness and kurtosis are those of a normal law.",
    "Shapiro-Wilk": "Tests whether the ordered sample lines up with a normal law's quantiles.",
    "Dickey-Fuller": "Tests for a unit root: a series that wanders with no level to return to.",
    "ADF": "Augmented Dickey-Fuller test for a unit root: a series with no level to return to.",
    "Phillips-Perron": "A unit-root test that allows for changing variance.",
    "Ljung-Box": "Tests whether the autocorrelations up to a lag are all zero.",
    "Engle": "Tests whether past squared shocks predict the next: volatility clustering.",
    "Sign bias": "Tests whether the sign of a shock still predicts the size of the next residual.",
    "Size bias": "Tests whether large shocks of one sign act otherwise than the model says.",
    "Sign and size": "The three tests of sign and size bias, taken as one.",
    "Kupiec": "Tests whether exceptions come at the promised rate.",
    "Christoffersen": "Tests whether one exception makes another more likely the next day.",
    "Basel": "The supervisors' green, amber and red zones for the count of exceptions.",
}

_LOWER = {term.lower(): text for term, text in TERMS.items()}
_ANY_TERM = re.compile(rf"(?<!\w)({'|'.join(map(re.escape, _LOWER))})(?!\w)")


@lru_cache(maxsize=1024)
def help_for(label: str) -> str:
    """The tooltip of the first term in `label`, or nothing."""
    found = _ANY_TERM.search(label.lower())
    return _LOWER[found[1]] if found else ""

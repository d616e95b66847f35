"""Historical simulation: plain, weighted by age, and bootstrapped."""

from core.models.historical.bootstrap import Bootstrap, Resampled, resample
from core.models.historical.plain import Historical
from core.models.historical.resampling import tail_size
from core.models.historical.weighted import WeightedHistorical

"""The blend: three volatility filters, a quarterly calendar and one distribution of shocks.

Model and result
    `Blend` and `BlendFit` (model).
The parts
    `MEMBERS` (members), whose kernels are in filters, and the `Calendar` (calendar). An `Ensemble`
    (ensemble) holds them as of some day, and carries them on.
Estimation
    estimation finds the mode of each posterior, and uncertainty gives their errors.
"""

from core.models.blend.model import Blend

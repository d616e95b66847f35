"""Hansen's skewed Student distribution, fitted by maximum likelihood to returns taken as independent."""

from dataclasses import dataclass

from core.models.parametric.student import Student


@dataclass(frozen=True, kw_only=True)
class SkewStudent(Student):
    name = "skew-student"
    title = "Skewed Student"
    _skewed = True

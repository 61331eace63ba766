from jobs.models.coefficients import Coefficient, CoefficientSet, Overhaul, SpreadEstimate
from jobs.models.corrections import Correction
from jobs.models.inspections import RunoutInspection
from jobs.models.jobs import Job
from jobs.models.runs import Reading, Run, Weight

__all__ = [
    "Coefficient",
    "CoefficientSet",
    "Correction",
    "Job",
    "Overhaul",
    "Reading",
    "Run",
    "RunoutInspection",
    "SpreadEstimate",
    "Weight",
]

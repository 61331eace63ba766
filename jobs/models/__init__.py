from jobs.models.coefficients import Coefficient, CoefficientSet, Overhaul, SpreadEstimate
from jobs.models.corrections import Correction
from jobs.models.inspections import RunoutInspection
from jobs.models.jobs import Job
from jobs.models.notes import Note, Photo
from jobs.models.runs import Reading, Run, Weight

__all__ = [
    "Coefficient",
    "CoefficientSet",
    "Correction",
    "Job",
    "Note",
    "Overhaul",
    "Photo",
    "Reading",
    "Run",
    "RunoutInspection",
    "SpreadEstimate",
    "Weight",
]

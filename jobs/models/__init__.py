from jobs.models.coefficients import Coefficient, CoefficientSet, Overhaul, SpreadEstimate
from jobs.models.corrections import Correction
from jobs.models.inspections import RunoutInspection
from jobs.models.jobs import Job
from jobs.models.ledger import LedgerRevision
from jobs.models.logs import WorkEntry
from jobs.models.notes import Note, Photo, Signature
from jobs.models.reports import Certificate, Report
from jobs.models.runs import Reading, Run, Weight

__all__ = [
    "Certificate",
    "Coefficient",
    "CoefficientSet",
    "Correction",
    "Job",
    "LedgerRevision",
    "Note",
    "Overhaul",
    "Photo",
    "Reading",
    "Report",
    "Run",
    "RunoutInspection",
    "Signature",
    "SpreadEstimate",
    "Weight",
    "WorkEntry",
]

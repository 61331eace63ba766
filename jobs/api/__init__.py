"""Routes for jobs, notes, runs, corrections and coefficient sets."""

from django.urls import path
from rest_framework.routers import SimpleRouter

from jobs.api import coefficients, inspections, jobs, ledgers, notes, runs

router = SimpleRouter()
router.register("jobs", jobs.JobViewSet)
router.register("runs", runs.RunViewSet)
router.register("corrections", runs.CorrectionViewSet)
router.register("coefficient-sets", coefficients.CoefficientSetViewSet)
router.register("overhauls", coefficients.OverhaulViewSet)
router.register("ledger-revisions", ledgers.LedgerRevisionViewSet)
router.register("runout-inspections", inspections.InspectionViewSet)
router.register("notes", notes.NoteViewSet)
router.register("photos", notes.PhotoViewSet)
router.register("work-entries", notes.WorkEntryViewSet)

urlpatterns = [
    path("rotors/<uuid:id>/ledger/", ledgers.LedgerView.as_view()),
    path("solve/", jobs.SolveView.as_view()),
    path("spreads/", coefficients.SpreadsView.as_view()),
    *router.urls,
]

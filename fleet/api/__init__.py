from django.urls import path
from rest_framework.routers import SimpleRouter

from fleet.api.readings import RoutineReadingViewSet, ScoreView, TrendView
from fleet.api.rounds import RoundViewSet, VisitViewSet
from fleet.api.sites import SummaryView
from fleet.api.stops import FittedView, PlannedStopViewSet

router = SimpleRouter()
router.register("routine-readings", RoutineReadingViewSet)
router.register("planned-stops", PlannedStopViewSet)
router.register("rounds", RoundViewSet)
router.register("visits", VisitViewSet)

urlpatterns = [
    path("machines/<uuid:id>/trend/", TrendView.as_view()),
    path("jobs/<uuid:id>/fitted/", FittedView.as_view()),
    path("sites/<uuid:id>/summary/", SummaryView.as_view()),
    path("score/", ScoreView.as_view()),
    *router.urls,
]

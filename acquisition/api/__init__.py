"""Routes for instruments, monitors and recordings."""

from django.urls import path
from rest_framework.routers import SimpleRouter

from acquisition.api import instruments, monitors, recordings

router = SimpleRouter()
router.register("instruments", instruments.InstrumentViewSet)
router.register("monitors", monitors.MonitorViewSet)
router.register("recordings", recordings.RecordingViewSet)

urlpatterns = [
    path("enrol/", instruments.EnrolView.as_view()),
    path("token/", instruments.OwnTokenView.as_view()),
    path("token/rotate/", instruments.RotateView.as_view()),
    path("jobs/<uuid:id>/recordings/", recordings.UploadView.as_view()),
    *router.urls,
]

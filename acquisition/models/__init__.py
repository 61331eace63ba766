from acquisition.models.enrolment import EnrolmentCode
from acquisition.models.imports import Import
from acquisition.models.recordings import Recording, RecordingFile

__all__ = ["EnrolmentCode", "Import", "Recording", "RecordingFile"]

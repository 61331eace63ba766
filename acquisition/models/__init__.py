from acquisition.models.enrolment import EnrolmentCode
from acquisition.models.recordings import Recording, RecordingFile

__all__ = ["EnrolmentCode", "Recording", "RecordingFile"]

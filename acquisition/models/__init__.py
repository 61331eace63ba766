from acquisition.models.enrolment import EnrolmentCode
from acquisition.models.feed import Change, ClosingReceipt, Feed
from acquisition.models.recordings import Recording, RecordingFile

__all__ = ["Change", "ClosingReceipt", "EnrolmentCode", "Feed", "Recording", "RecordingFile"]

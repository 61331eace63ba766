from acquisition.models.enrolment import EnrolmentCode
from acquisition.models.monitors import CollectorLease, Monitor, MonitorState
from acquisition.models.recordings import Recording, RecordingFile

__all__ = ["CollectorLease", "EnrolmentCode", "Monitor", "MonitorState", "Recording", "RecordingFile"]

from balancing.faults import Fault, InputError


def unreadable(message: str, field: str = "file", code: str = "unreadable") -> InputError:
    return InputError(Fault(field, message, code))

"""Made-up recordings whose truth is known, and the files that hold them."""

import io
import json

import numpy as np

from balancing.signals.signal import Signal

RATE = 4000.0


def shaft(seconds=2.5, rpm=1480, end_rpm=None, rate=RATE, start=0.37):
    """Return the times, and the turns made by each."""
    time = np.arange(round(seconds * rate)) / rate
    return time, start + (rpm * time + ((end_rpm or rpm) - rpm) * time**2 / (2 * seconds)) / 60


def wave(turns, vector, order=1):
    """Its peak comes the vector's angle after each whole turn."""
    return abs(vector) * np.cos(2 * np.pi * order * turns - np.angle(vector))


def pulses(turns, duty=0.1):
    return 5.0 * (turns % 1 < duty)


def signal(values, name="DE", **fields):
    return Signal(name, np.asarray(values, float), **{"rate_hz": RATE} | fields)


def as_csv(columns):
    text = io.StringIO()
    np.savetxt(text, np.column_stack(list(columns.values())), "%.6f", ",", header=",".join(columns), comments="")
    return text.getvalue().encode()


def accelerometers(velocities, rpm=1480):
    """Return a CSV file in volts, from 100 mV/g sensors that see these velocities in mm/s RMS."""
    time, turns = shaft(rpm=rpm)
    columns = {"time (s)": time}
    for number, velocity in enumerate(velocities, 1):
        columns[f"CH{number}"] = 0.1 * np.gradient(wave(turns, 2**0.5 * velocity), time) / 9806.65
    return as_csv(columns | {"Trigger": pulses(turns)})


WIRING = {
    "tach": "trigger",
    "channels": [{"channel": f"CH{n}", "point": f"S{n}", "unit": "g", "sensitivity": 0.1} for n in (1, 2)],
}


def upload(member, job, files, status=201, **run):
    return member.upload(f"jobs/{job}/recordings/", files, status, run=json.dumps({"weights": []} | run))

import time
from collections.abc import Callable
from statistics import median


def seconds(*functions: Callable[[], object], rounds: int = 15) -> list[float]:
    """Return each function's median time. They take turns, after one call to warm up, so that load hits all alike."""
    times: list[list[float]] = [[] for _ in functions]
    for _ in range(rounds + 1):
        for function, taken in zip(functions, times, strict=True):
            calls, start = 0, time.perf_counter()
            while (elapsed := time.perf_counter() - start) < 0.02 or not calls:
                function()
                calls += 1
            taken.append(elapsed / calls)
    return [median(taken[1:]) for taken in times]

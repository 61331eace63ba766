"""Keys, by the half-key convention of ISO 21940-32 as published guides give it."""

ASSEMBLY_SHARE = 0.95  # of the two keyways' mean length (Acoem)


def half_key_mass(width_mm: float, height_mm: float, length_mm: float, density_g_cm3: float) -> float:
    """Return the mass in g of a square-ended key of half the given height.

    >>> round(half_key_mass(14, 9, length_mm=80, density_g_cm3=7.85), 1)
    39.6
    """
    return density_g_cm3 / 1000 * width_mm * height_mm / 2 * length_mm


def assembly_length(shaft_keyway: float, hub_keyway: float) -> float:
    """Return the length of the full key that makes up for the half keys that shaft and hub were balanced with.

    >>> assembly_length(5, 3)
    3.8
    """
    return ASSEMBLY_SHARE * (shaft_keyway + hub_keyway) / 2

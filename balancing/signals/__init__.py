"""From raw vibration and a tach channel to 1X vectors, by order tracking."""

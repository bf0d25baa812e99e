"""Inside, units are metres, seconds and m/s. At the edges a name carries its unit."""

KMH_PER_MS = 3.6


def from_kmh(speed_kmh: float) -> float:
    return speed_kmh / KMH_PER_MS


def to_kmh(speed: float) -> float:
    return speed * KMH_PER_MS

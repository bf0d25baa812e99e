"""Drivers who do their worst. Each gives the train's net acceleration from what is displayed."""

_BRAKING = -0.6


def full_power(rng, power):
    return lambda out: power


def over_the_limit(rng, power):
    """Holds the highest speed that the ceiling tolerates, and never brakes for a target."""
    excess = rng.choice([0, 3, 5.4, 7.4])
    return lambda out: _towards(out, (out.mrsp_kmh or 0) + excess, power)


def ambusher(rng, power):
    """Runs steadily, and gives full power once warned."""
    share, cue = rng.uniform(0.3, 1), rng.choice(["overspeed", "warning", "intervention"])
    return lambda out: (
        power if out.status == cue else _towards(out, (out.mrsp_kmh or 0) * share, power)
    )


def feinter(rng, power):
    """Brakes until the feedback has moved the limits on (A.3.10), and then releases."""
    patience, braked = rng.uniform(0.5, 6), 0.0

    def drive(out):
        nonlocal braked
        if out.status == "normal":
            braked = out.time_s
        if out.status != "normal" and out.time_s - braked < patience:
            return _BRAKING
        return _towards(out, out.mrsp_kmh or 0, power)

    return drive


def creeper(rng, power):
    """Obeys until there is a release speed, and runs past the EOA at just that speed."""

    def drive(out):
        return _towards(out, max(out.permitted_kmh or 0, out.release_kmh or 0, 5) - 0.01, power)

    return drive


def erratic(rng, power):
    choice = power

    def drive(out):
        nonlocal choice
        if rng.random() < 0.03:
            choice = rng.choice([power, power, rng.uniform(0, power), 0, _BRAKING])
        return choice

    return drive


def _towards(out, speed_kmh, power):
    return max(min((speed_kmh - out.speed_kmh) / 3.6, power), -1.5)


WORST = (full_power, over_the_limit, over_the_limit, ambusher, feinter, creeper, erratic)

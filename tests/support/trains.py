"""Random trains, gamma and lambda."""

from evc.files import convert
from evc.train import Train


def any_train(rng, *, extreme=False):
    """A train that could exist; with `extreme`, anything that a train file allows."""

    def within(usual, allowed):
        if extreme:
            return rng.choice([*allowed, rng.uniform(*usual)])
        return round(rng.uniform(*usual), 2)

    def steps():
        starts = [0, *sorted(rng.sample(range(10, 300, 5), rng.choice([0, 1, 2, 6])))]
        return [[start, within((0.6, 1.3), (0.01, 10))] for start in starts]

    table = {
        "length_m": rng.randrange(20, 900),
        "max_speed_kmh": rng.randrange(60, 205, 5),
        "brake_position": rng.choice(["passenger_p", "passenger_p", "freight_p", "freight_g"]),
        "traction_cut_off_s": within((0, 4), (0, 120)),
        "traction_cut_off_interface": rng.random() < 0.5,
        "service_brake_interface": rng.random() < 0.6,
        "antenna_to_front_m": rng.choice([0, within((2, 12.5), (0, 100))]),
        "rotating_mass_percent": rng.choice([None, within((2, 15), (0, 100))]),
        "axle_load_category": rng.choice(["A", "C2", "D4", "E5"]),
    }
    if rng.random() < 0.5:
        table["brake_percentage"] = within((70, 220), (30, 250))
        if table["brake_position"] != "passenger_p" and rng.random() < 0.3:
            table["length_m"] = rng.randrange(900, 1501)
    else:
        emergency = steps()
        table |= {
            "max_speed_kmh": rng.randrange(60, 325, 5),
            "emergency_brake": emergency,
            "kdry": [within((0.7, 1), (0.01, 2)) for _ in emergency],
            "kwet": [within((0.7, 1), (0.01, 2)) for _ in emergency],
            "emergency_build_up_s": within((0.5, 8), (0, 120)),
            "service_brake": steps(),
            "service_build_up_s": within((0.5, 8), (0, 120)),
        }
    if rng.random() < 0.3:
        table["normal_service"] = {"brake": [[[0, within((0.4, 0.6), (0.01, 10))]]]}
    if extreme:
        table["brake_combinations"] = [{"active": ["ep"], "service_build_up_s": 1}]
        table["service_brake_feedback"] = rng.choice(["none", "brake_pipe", "brake_cylinder"])
    return convert({key: value for key, value in table.items() if value is not None}, Train)

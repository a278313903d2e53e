"""Seeded problems of docs/physics.md with exact solutions, as in drawn_problems.py.

A family gives keys in terms of Y and S, and every component as a function of y and s.

    SVMS_ONLINE=... python3 drawn_physics.py [FIRST] COUNT [FAMILY]...
"""

import random
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from drawn_problems import Drawn, decades, draw_decay, survey
from laplace import Medium, chain, invert
from scipy.special import erf, erfc, ive

LINE = {"mesh.start": -np.inf, "mesh.end": np.inf}
ZONE_KEYS = ("capacity", "exchange", "decay")


@dataclass
class Setting:
    keys: dict
    exact: object  # [component, position, time] from y[position, 1] and s[time]
    landmarks: list = field(default_factory=list)
    power: int = 0  # of the radius in the area of a surface


def draw_medium(draw, zones=0, still=True):
    """Its Peclet number is 0, or from 0.3 to 1000."""
    velocity = draw.uniform(0.2, 1)
    diffusion = velocity / decades(draw, 0.3, 1e3)
    if still and draw.random() < 0.2:
        velocity = 0.0
    sizes = [decades(draw, 0.03, 10) for _ in range(zones)]
    drawn = [(size, size * decades(draw, 0.03, 1e3), size * draw_decay(draw)) for size in sizes]
    return Medium(velocity, diffusion, 1, draw_decay(draw), tuple(drawn))


def keys_of(medium):
    keys = {f"equation.{key}": getattr(medium, key) for key in ("velocity", "diffusion", "decay")}
    for index, zone in enumerate(medium.zones):
        keys |= {f"storage z{index}.{key}": v for key, v in zip(ZONE_KEYS, zone, strict=True)}
    return keys


def response(medium, transform, y, s):
    """The series is long enough for the steepest front. A time that is 0 but for rounding is 0."""
    s = np.where(s > 1e-13, s, 0)
    terms = 160 + int(12 * medium.velocity / np.sqrt(medium.diffusion))
    return invert(lambda p: transform(y[..., None], p), s, terms, max(-medium.decay, 0))


def draw_pulse(draw, medium, transform):
    """An inlet's formula, and the response to it."""
    length = draw.choice([2, decades(draw, 0.01, 0.9)])
    return (
        f"S < {length!r}",
        lambda y, s: response(medium, transform, y, s) - response(medium, transform, y, s - length),
    )


def zones(draw):
    """A step or a pulse into a half-line or a column with up to three zones."""
    medium = draw_medium(draw, draw.choice([1, 1, 2, 3]), still=False)
    inlet, flux = draw.choice(["inflow", "value"]), draw.random() < 0.4
    if draw.random() < 0.3:
        value, exact = draw_pulse(draw, medium, lambda y, p: medium.column(y, p, 1))
        keys = {"left.type": "inflow", "right.type": "outflow"}
    else:
        value, exact = draw_pulse(draw, medium, lambda y, p: medium.half_line(y, p, inlet, flux))
        keys = {"mesh.end": np.inf, "left.type": inlet}
        keys["output.concentration"] = "flux" if flux else None
    return Setting(keys_of(medium) | keys | {"left.value": value}, exact)


def releases(draw):
    """Masses and rates on the whole line, perhaps with a zone or with growth."""
    medium = draw_medium(draw, draw.choice([0, 1]))
    if draw.random() < 0.2:
        medium.decay = -decades(draw, 0.1, 10)
    keys, parts = keys_of(medium) | LINE, []
    for index in range(draw.choice([1, 1, 2, 3])):
        place, time = draw.uniform(0, 0.5), draw.choice([0, draw.uniform(0, 0.9)])
        amount, at_once = decades(draw, 1e-3, 1), draw.random() < 0.65
        own = (
            {"mass": amount, "time": time} if at_once else {"rate": f"{amount!r} * (S > {time!r})"}
        )
        keys |= {f"release r{index}.{key}": v for key, v in (own | {"position": place}).items()}
        parts.append((place, time, amount, medium.line if at_once else summed(medium.line)))

    def exact(y, s):
        return sum(size * response(medium, of, y - at, s - time) for at, time, size, of in parts)

    return Setting(keys, exact, [parts[0][0] + draw.choice([0, 0.1])])


def summed(transform):
    return lambda y, p: transform(y, p) / p


def unbounded(draw):
    """A step or a slug on the whole line, with decay of either sign."""
    medium = replace(draw_medium(draw), diffusion=decades(draw, 1e-5, 10))
    medium.decay = draw.choice([0, 1, -1]) * decades(draw, 0.1, 20)
    edge, width = draw.uniform(0, 0.4), draw.choice([1e9, -1e9, decades(draw, 1e-4, 1)])

    def exact(y, s):
        z, spread = y - edge - medium.velocity * s, np.sqrt(4 * medium.diffusion * s)
        return [abs(erf(z / spread) - erf((z - width) / spread)) / 2 * np.exp(-medium.decay * s)]

    step = f"Y {'>' if width > 0 else '<'} {edge!r}"
    initial = f"{step} && Y < {edge + width!r}" if abs(width) < 1e9 else step
    return Setting(keys_of(medium) | LINE | {"initial.value": initial}, exact, [edge])


def drift(draw):
    """A density in a flow that converges or parts (Ornstein and Uhlenbeck), in either form."""
    rate, d = draw.choice([-4, -4, 1.5]) * draw.uniform(0.1, 1), decades(draw, 1e-4, 1)
    offset, width = draw.uniform(-0.3, 0.3), draw.choice([0, decades(draw, 5e-3, 0.3)])

    def exact(y, s):
        variance = width**2 * np.exp(2 * rate * s) + d / rate * np.expm1(2 * rate * s)
        distance = y - 0.3 - offset * np.exp(rate * s)
        return [np.exp(-(distance**2) / 2 / variance) / np.sqrt(2 * np.pi * variance)]

    bell = f"exp(-((Y - {0.3 + offset!r}) / {width!r})^2 / 2) / {(2 * np.pi) ** 0.5 * width!r}"
    keys = LINE | {"equation.velocity": f"{rate!r} * (Y - 0.3)", "equation.diffusion": d}
    keys |= draw.choice([{"equation.form": "conservative"}, {"equation.decay": rate}])
    start = {"release.position": 0.3 + offset, "release.mass": 1}
    return Setting(keys | ({"initial.value": bell} if width else start), exact, [0.3 + offset])


def chains(draw):
    """Up to five species on a half-line, with branches."""
    first, count = draw_medium(draw, still=False), draw.choice([2, 3, 3, 5])
    decays = draw.sample([0.3, 1, 2.5, 6, 20], count)
    media = [
        replace(first, capacity=draw.choice([1, decades(draw, 1, 8)]), decay=k) for k in decays
    ]
    parents = [(draw.randrange(own), draw.uniform(0.2, 2)) for own in range(1, count)]
    flux = draw.random() < 0.3
    value, exact = draw_pulse(draw, first, lambda y, p: chain(media, parents, y, p, flux))
    keys = keys_of(media[0]) | {"equation.name": "n0", "equation.capacity": media[0].capacity}
    keys |= {"mesh.end": np.inf, "left.type": "inflow", "left.value": value}
    for own, (parent, share) in enumerate(parents, 1):
        entries = {"parent": f"n{parent}", "yield": share}
        entries |= {"capacity": media[own].capacity, "decay": media[own].decay}
        keys |= {f"species n{own}.{key}": entry for key, entry in entries.items()}
    return Setting(keys | {"output.concentration": "flux" if flux else None}, exact)


def ring(draw):
    """A slug or a mass that goes round between periodic ends."""
    velocity, d = draw.choice([0, draw.uniform(0.2, 4)]), decades(draw, 1e-4, 0.3)
    decay, edge = draw_decay(draw), draw.choice([0, draw.uniform(0, 0.7)])
    width = draw.choice([0, decades(draw, 1e-3, 0.3)])

    def image(z, spread):
        if width:
            return (erfc(-z / spread) - erfc((width - z) / spread)) / 2
        return np.exp(-((z / spread) ** 2)) / (np.sqrt(np.pi) * spread)

    def exact(y, s):
        z, spread = (y - edge - velocity * s) % 1, np.sqrt(4 * d * s)
        return [sum(image(z + turn, spread) for turn in range(-8, 9)) * np.exp(-decay * s)]

    keys = keys_of(Medium(velocity, d, 1, decay))
    keys |= {"left.type": "periodic", "right.type": "periodic"}
    slug = {"initial.value": f"Y > {edge!r} && Y < {edge + width!r}"}
    return Setting(keys | (slug if width else {"release.position": edge, "release.mass": 1}), exact)


def bodies(draw):
    """Uptake by a cylinder or a sphere, or a mass at the centre of an endless one."""
    power, d = draw.choice([1, 2]), decades(draw, 1e-3, 3)
    medium = replace(draw_medium(draw, draw.choice([0, 0, 1])), velocity=0.0, diffusion=d)
    transfer, order = draw.choice([None, d * decades(draw, 0.3, 100)]), (power - 1) / 2
    geometry = {"mesh.geometry": ["cylinder", "sphere"][power - 1]}
    if draw.random() < 0.3:
        keys = {"mesh.end": np.inf, "equation.diffusion": d, "release.position": 0}
        return Setting(
            geometry | keys | {"release.mass": 1},
            lambda y, s: [np.exp(-(y**2) / (4 * d * s)) / (4 * np.pi * d * s) ** (order + 1)],
            [0.0],
            power,
        )

    def transform(y, p):
        root, y = np.sqrt(medium.uptake(p) / d), np.maximum(y, 1e-30)
        surface = ive(order, root) + (d * root * ive(order + 1, root) / transfer if transfer else 0)
        inside = ive(order, root * y) / y**order * np.exp(root.real * (y - 1))
        return medium.with_zones(inside / surface / p, p)

    value, exact = draw_pulse(draw, medium, transform)
    keys = {"right.type": "robin" if transfer else "value", "right.transfer": transfer}
    return Setting(
        geometry | keys_of(medium) | keys | {"right.value": value}, exact, [0.0, 0.97], power
    )


def steady(draw):
    """An outfall on the whole line, or the surroundings of a sphere."""
    medium, place = draw_medium(draw, draw.choice([0, 1])), draw.uniform(0, 0.5)
    if draw.random() < 0.3:
        medium.velocity = 0.0
        fading = np.sqrt(medium.uptake(0) / medium.diffusion)
        keys = {"mesh.geometry": "sphere", "mesh.start": 1e-2 * place, "mesh.end": np.inf}
        return Setting(
            keys_of(medium) | keys | {"left.type": "value", "left.value": 1, "time.end": "steady"},
            lambda y, _: medium.with_zones(
                keys["mesh.start"] / y * np.exp(fading * (keys["mesh.start"] - y)), 0
            ),
            [0.01],
            2,
        )
    medium.decay = medium.decay if medium.velocity else decades(draw, 0.01, 100)
    keys = LINE | {"release.position": place, "release.rate": 1, "time.end": "steady"}
    return Setting(keys_of(medium) | keys, lambda y, _: medium.line(y - place, 0), [place])


FAMILIES = [zones, releases, unbounded, drift, chains, ring, bodies, steady]
DEFAULTS = {"mesh.start": 0, "mesh.end": 1, "time.start": 0, "time.end": 1, "equation.capacity": 1}
# Removes those that the tests' usual problem has.
UNSET = dict.fromkeys(["left.type", "left.value", "right.type"]) | {"equation.velocity": 0}


class DrawnPhysics(Drawn):
    """A setting in units of its own, as a case is. u has no offset, and a radius none either."""

    def __init__(self, seed, _folder, families=FAMILIES):
        draw = random.Random(seed)
        self.family = families[seed % len(families)]
        self.case = self.family(draw)
        self.tolerance = 10.0 ** -draw.choice(range(2, 10))
        slab, keys = self.case.power == 0, DEFAULTS | self.case.keys
        self.length = draw.choice([-1 if slab else 1, 1]) * decades(draw, 1e-4, 1e6)
        self.duration, self.size = decades(draw, 1e-4, 1e8), decades(draw, 1e-9, 1e9)
        self.capacity = decades(draw, 1e-3, 1e3)
        self.x0, self.t0 = (
            scale * draw.choice([0, 0, draw.uniform(-10, 10)])
            for scale in (self.length * slab, self.duration)
        )
        self.settings = UNSET | self.outputs(draw) | {"accuracy.tolerance": self.tolerance}
        self.settings |= {self.facing(key): self.in_units(key, v) for key, v in keys.items()}
        self.steady = keys["time.end"] == "steady"
        if self.steady:
            self.settings |= dict.fromkeys(["time.step", "output.times", "initial.value"])
        if keys["mesh.start"] > 0:
            self.settings["output.positions"] = None
            self.settings["output.probes"] = self.length * self.case.landmarks[0]

    def facing(self, key):
        for one, other in (("left.", "right."), ("mesh.start", "mesh.end")):
            if self.length < 0 and key.startswith((one, other)):
                return key.replace(one, other) if key.startswith(one) else key.replace(other, one)
        return key

    def in_units(self, key, value):
        entry, rate = key.split(".")[1], self.capacity / self.duration
        mass = self.capacity * self.size * abs(self.length) ** (1 + self.case.power)
        factors = {"capacity": self.capacity, "decay": rate, "exchange": rate, "value": self.size}
        factors |= {"velocity": rate * self.length, "diffusion": rate * self.length**2}
        factors |= {"transfer": rate * self.length, "mass": mass, "rate": mass / self.duration}
        if value is None or value == "steady":
            return value
        if key in ("mesh.start", "mesh.end") or entry == "position":
            return self.x0 + self.length * value
        if entry in ("start", "end", "time"):
            return self.t0 + self.duration * value
        if entry in factors:
            factor = factors[entry]
            return self.text(value, factor) if isinstance(value, str) else factor * value
        return value

    def errors(self, result):
        error, least, most = 0, np.inf, -np.inf
        names = result.attrs.get("components", "u").split(",")
        for prefix in ("", "probe_"):
            if prefix + "u" in result:
                later = (result[prefix + "t"] > self.t0) | self.steady
                y = (result[prefix + "x"][:, None] - self.x0) / self.length
                s = (result[prefix + "t"][later] - self.t0) / self.duration
                exact = self.size * np.array(self.case.exact(y, s))
                found = np.array([result[prefix + name][later].T for name in names])
                assert found.shape == exact.shape
                error = np.maximum(error, abs(found - exact).max())
                least, most = min(least, exact.min()), max(most, exact.max())
        return error, most - least


if __name__ == "__main__":
    sys.path.append(str(Path(__file__).parents[1]))
    named = [globals()[word] for word in sys.argv[1:] if not word.isdigit()]
    seeds = range(*(int(word) for word in sys.argv[1:] if word.isdigit()))
    survey(seeds, named or FAMILIES, DrawnPhysics)

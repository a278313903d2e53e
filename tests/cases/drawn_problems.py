"""Seeded problems with exact solutions, for testing tolerances.

Each family states w(y, s) on 0 < y < 1 and 0 < s < 1. It is then given a random direction, random
units and random offsets in x, t and u. In a family's formulas, Y and S stand for y and s.

    SVMS_ONLINE=... python3 drawn_problems.py [FIRST] COUNT [FAMILY]...

prints the spread of the true error over the estimate.
"""

import random
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.special import erf, erfc, erfcx


@dataclass
class Case:
    """w_s + velocity w_y - (diffusion w_y)_y + decay w = source"""

    exact: object
    velocity: object
    diffusion: object
    initial: object = 0
    left: tuple = ("outflow", None)
    right: tuple = ("outflow", None)
    decay: float = 0
    source: object = 0
    log: object = None  # rows (s, w) for the left end
    landmarks: list = field(default_factory=list)  # places worth reporting at


def decades(draw, low, high):
    return 10 ** draw.uniform(np.log10(low), np.log10(high))


def draw_flow(draw, most_diffusion=1.0):
    """A velocity and a diffusion, with a Peclet number of 0 or from 0.1 to 1e5."""
    if draw.random() < 0.15:
        return 0.0, decades(draw, 1e-5, most_diffusion)
    velocity = draw.uniform(0.1, 0.45) if draw.random() < 0.8 else decades(draw, 1e-4, 0.1)
    return velocity, min(velocity / decades(draw, 0.1, 1e5), most_diffusion)


def draw_decay(draw):
    return draw.choice([0, 0, decades(draw, 0.01, 5)])


def pulse(draw):
    """A Gaussian, in a steady or a reversing flow, perhaps beside a boundary layer."""
    (velocity, d), decay = draw_flow(draw), draw_decay(draw)
    centre, width = draw.uniform(0.2, 0.5), decades(draw, 1e-6 if d > 1e-4 else 1e-3, 0.1)
    height = max(1, np.sqrt(d) / width * draw.choice([0, 1]))
    swing, rate = draw.choice([0, 0, velocity]), draw.uniform(2, 12)
    mean = velocity * (0.3 if swing else 1)
    layer = 0 if swing or decay or not velocity else draw.choice([0, 1])

    def exact(y, s):
        variance = width**2 + 2 * d * s
        distance = y - centre - mean * s - swing * np.sin(rate * s) / rate
        bell = (
            height * width / np.sqrt(variance) * np.exp(-(distance**2) / 2 / variance - decay * s)
        )
        return bell + layer * np.exp(velocity * (y - 1) / d)

    variance = f"({width**2!r} + {2 * d!r} * S)"
    distance = f"(Y - {centre!r} - {mean!r} * S - {swing / rate!r} * sin({rate!r} * S))"
    text = (
        f"{height * width!r} / sqrt{variance} * exp(-{distance}^2 / 2 / {variance} - {decay!r} * S)"
    )
    if layer:
        text += f" + exp({velocity / d!r} * (Y - 1))"
    flow = f"{mean!r} + {swing!r} * cos({rate!r} * S)" if swing else mean
    ends = ("value", text)
    return Case(exact, flow, d, text, ends, ends, decay, landmarks=[centre, centre + mean])


def box(draw):
    """A slug of any width, far from both ends."""
    (velocity, d), decay = draw_flow(draw, 4e-4), draw_decay(draw)
    centre, half = draw.uniform(0.3, 0.33), decades(draw, 1e-5, 0.05)
    velocity *= 0.8

    def exact(y, s):
        distance, spread = y - centre - velocity * s, np.sqrt(4 * d * s)
        return (
            (erf((distance + half) / spread) - erf((distance - half) / spread))
            / 2
            * np.exp(-decay * s)
        )

    initial = f"abs(Y - {centre!r}) < {half!r}"
    return Case(exact, velocity, d, initial, decay=decay, landmarks=[centre + velocity])


def kink(draw):
    """A triangle on a slope, with no diffusion, or next to none. It may be refused."""
    velocity, d = draw.uniform(0, 0.4), draw.choice([1e-40, decades(draw, 1e-12, 1e-6)])
    centre, half = draw.uniform(0.2, 0.4), decades(draw, 1e-5, 0.15)
    background = draw.choice([0, 1])

    def ramp(z, spread):
        return z * erfc(-z / spread) / 2 + spread * np.exp(-((z / spread) ** 2)) / (
            2 * np.sqrt(np.pi)
        )

    def exact(y, s):
        z, spread = y - centre - velocity * s, np.sqrt(4 * d * s)
        triangle = (ramp(z + half, spread) - 2 * ramp(z, spread) + ramp(z - half, spread)) / half
        return triangle + background * (y - velocity * s)

    line = f"{background} * (Y - {velocity!r} * S)"
    initial = f"max(0, 1 - abs(Y - {centre!r}) / {half!r}) + {line}"
    ends = ("value", line)
    return Case(exact, velocity, d, initial, ends, ends, landmarks=[centre + velocity])


def erfc_pair(y, s, velocity, d):
    """erfc((y - v s) / r) and exp(v y / d) erfc((y + v s) / r), with r = sqrt(4 d s)."""
    spread = np.sqrt(4 * d * np.maximum(s, 1e-280))
    behind = np.clip((y - velocity * s) / spread, -1e100, 1e100)
    ahead = (y + velocity * np.maximum(s, 0)) / spread
    return erfc(behind), np.exp(-(behind**2)) * erfcx(ahead), np.exp(-(behind**2))


def front(draw):
    """A step or a square pulse at a value end (Ogata and Banks)."""
    (velocity, d), decay = draw_flow(draw, 2.5e-3), draw_decay(draw)
    speed, length = np.sqrt(velocity**2 + 4 * decay * d), draw.choice([2, decades(draw, 1e-4, 0.9)])

    def step(y, s):
        total = sum(erfc_pair(y, s, speed, d)[:2]) / 2
        return np.where(s > 0, total * np.exp(-2 * decay * y / (velocity + speed + 1e-300)), 0)

    left = ("value", f"S < {length!r}")
    return Case(lambda y, s: step(y, s) - step(y, s - length), velocity, d, left=left, decay=decay)


def inflow(draw):
    """A step in the water that enters (Lindstrom and others), as an inflow or as a flux."""
    velocity = draw.uniform(0.05, 0.45)
    d = min(velocity / decades(draw, 100, 1e5), 2.5e-3)

    def exact(y, s):
        behind, ahead, bell = erfc_pair(y, s, velocity, d)
        age = velocity**2 * s / d
        return behind / 2 + np.sqrt(age / np.pi) * bell - (1 + velocity * y / d + age) / 2 * ahead

    return Case(exact, velocity, d, left=("inflow", 1), landmarks=[0.0])


def logged(draw):
    """A value end that follows a smooth or a noisy log, as a sum of responses to ramps."""
    velocity = draw.uniform(0.2, 0.45)
    d = min(velocity / decades(draw, 100, 1e4), 2.5e-3)
    times = np.linspace(0, 1, draw.choice([7, 40, 300]))
    noise = draw.choice([0, 0.02])
    values = np.array([np.sin(4 * s) ** 2 + noise * draw.gauss(0, 1) * (s > 0) for s in times])
    bends = np.diff(np.diff(values) / np.diff(times), prepend=0)

    def ramp(y, s):
        behind, ahead, _ = erfc_pair(y, s, velocity, d)
        return np.where(s > 0, ((s - y / velocity) * behind + (s + y / velocity) * ahead) / 2, 0)

    def exact(y, s):
        return sum(bend * ramp(y, s - time) for bend, time in zip(bends, times[:-1], strict=True))

    return Case(exact, velocity, d, left=("value", None), log=np.c_[times, values])


def layers(draw):
    """A wave made to cross a jump of the diffusion, with its flux continuous."""
    (velocity, d), decay = draw_flow(draw), draw_decay(draw)
    edge, ratio = draw.uniform(0.1, 0.9), decades(draw, 0.2, 20)
    number, rate = draw.uniform(1, 8), draw.uniform(-8, 8)

    def exact(y, s):
        return np.sin(number * (np.minimum(y, edge) + np.maximum(y - edge, 0) / ratio) - rate * s)

    factor = f"(Y < {edge!r} ? 1 : {ratio!r})"
    phase = (
        f"({number!r} * (Y < {edge!r} ? Y : {edge!r} + (Y - {edge!r}) / {ratio!r}) - {rate!r} * S)"
    )
    source = (
        f"({velocity * number!r} / {factor} - {rate!r}) * cos{phase}"
        f" + ({d * number**2!r} / {factor} + {decay!r}) * sin{phase}"
    )
    ends = ("value", f"sin{phase}")
    return Case(
        exact, velocity, f"{d!r} * {factor}", ends[1], ends, ends, decay, source, landmarks=[edge]
    )


def strain(draw):
    """A Gaussian in a flow that converges on the middle or parts there."""
    rate, d = draw.choice([-1, 1]) * draw.uniform(0.2, 1.5), decades(draw, 1e-5, 0.1)
    offset, width = draw.uniform(-0.15, 0.15), decades(draw, 5e-3, 0.1)

    def exact(y, s):
        growth = np.exp(rate * s)
        variance = (width**2 + d / rate) * growth**2 - d / rate
        return (
            width
            * growth
            / np.sqrt(variance)
            * np.exp(-((y - 0.5 - offset * growth) ** 2) / 2 / variance)
        )

    growth = f"exp({rate!r} * S)"
    variance = f"({width**2!r} * {growth}^2 + {2 * d / rate!r} * {growth} * sinh({rate!r} * S))"
    bell = f"exp(-(Y - 0.5 - {offset!r} * {growth})^2 / 2 / {variance})"
    text = f"{width!r} * {growth} / sqrt{variance} * {bell}"
    return Case(exact, f"{rate!r} * (Y - 0.5)", d, text, ("value", text), ("value", text))


def outfall(draw):
    """A narrow source in still water, on for all of the run or for a moment."""
    d, centre, width = (
        decades(draw, 1e-5, 1e-3),
        draw.uniform(0.45, 0.55),
        decades(draw, 1e-6, 0.01),
    )
    begin, length = draw.choice([(-1, 3), (draw.uniform(0, 0.8), decades(draw, 1e-3, 0.1))])

    def summed(y, age):
        variance = width**2 + 2 * d * np.maximum(age, 0)
        z = abs(y - centre) / np.sqrt(2 * variance)
        return (
            np.sqrt(2 * variance) * np.exp(-(z**2)) * (1 / np.sqrt(np.pi) - z * erfcx(z)) / (2 * d)
        )

    def exact(y, s):
        return summed(y, s - max(begin, 0)) - summed(y, s - begin - length)

    source = (
        f"exp(-(Y - {centre!r})^2 / {2 * width**2!r}) / {np.sqrt(2 * np.pi) * width!r}"
        f" * (S > {begin!r} && S < {begin + length!r})"
    )
    return Case(exact, 0, d, source=source, landmarks=[centre])


def flash(draw):
    """A smooth source that is the same everywhere, and far shorter than any first step."""
    (velocity, d), when, length = draw_flow(draw), draw.uniform(0.3, 0.9), decades(draw, 1e-5, 0.02)
    source = f"exp(-((S - {when!r}) / {length!r})^2) / {np.sqrt(np.pi) * length!r}"
    return Case(
        lambda y, s: np.cos(np.pi * y) * np.exp(-d * np.pi**2 * s) + erfc((when - s) / length) / 2,
        0 * velocity,
        d,
        "cos(pi * Y)",
        source=source,
    )


FAMILIES = [pulse, pulse, box, front, front, inflow, logged, layers, strain, outfall, flash]


class Drawn:
    """A case in units of its own: x = x0 + length y, t = t0 + duration s, u = u0 + size w."""

    def __init__(self, seed, folder, families=FAMILIES):
        draw = random.Random(seed)
        self.family = families[seed % len(families)]
        self.case = self.family(draw)
        self.tolerance = 10.0 ** -draw.choice(range(2, 10))
        self.length = draw.choice([-1, 1]) * decades(draw, 1e-4, 1e6)
        self.duration, self.size = decades(draw, 1e-4, 1e8), decades(draw, 1e-9, 1e9)
        self.x0, self.t0, self.u0 = (
            scale * draw.choice([0, 0, draw.uniform(-10, 10)])
            for scale in (self.length, self.duration, self.size)
        )
        self.settings = (
            self.equation(decades(draw, 1e-3, 1e3)) | self.ends(folder) | self.outputs(draw)
        )

    def text(self, value, factor, offset=0):
        y, s = f"((x - {self.x0!r}) / {self.length!r})", f"((t - {self.t0!r}) / {self.duration!r})"
        return f"{offset!r} + {factor!r} * ({value})".replace("Y", y).replace("S", s)

    def equation(self, capacity):
        case, rate = self.case, capacity / self.duration
        return {
            "mesh.start": min(self.x0, self.x0 + self.length),
            "mesh.end": max(self.x0, self.x0 + self.length),
            "time.start": self.t0,
            "time.end": self.t0 + self.duration,
            "equation.capacity": capacity,
            "equation.velocity": self.text(case.velocity, rate * self.length),
            "equation.diffusion": self.text(case.diffusion, rate * self.length**2),
            "equation.decay": case.decay * rate,
            "equation.source": self.text(
                case.source, rate * self.size, case.decay * rate * self.u0
            ),
            "initial.value": self.text(case.initial, self.size, self.u0),
            "accuracy.tolerance": self.tolerance,
        }

    def ends(self, folder):
        settings = {}
        sides = ["left", "right"][:: 1 if self.length > 0 else -1]
        for side, (kind, value) in zip(sides, (self.case.left, self.case.right), strict=True):
            settings[f"{side}.type"] = kind
            settings[f"{side}.value"] = value and self.text(value, self.size, self.u0)
        if self.case.log is not None:
            rows = self.case.log * [self.duration, self.size] + [self.t0, self.u0]
            np.savetxt(folder / "log.csv", rows, fmt="%.17e", delimiter=",")
            settings[f"{sides[0]}.value"] = "log.csv"
        return settings

    def outputs(self, draw):
        def places(count):
            shares = [draw.uniform(0, 0.6) for _ in range(count)] + self.case.landmarks
            return ", ".join(f"{self.x0 + self.length * y:.17e}" for y in shares)

        times = [self.t0 + self.duration * decades(draw, 0.01, 1) for _ in range(3)]
        return {
            "mesh.elements": draw.choice([None, None, 37, 400]),
            "time.step": draw.choice([None, self.duration / draw.uniform(5, 200)]),
            "output.times": draw.choice([None, ", ".join(f"{time:.17e}" for time in times)]),
            "output.positions": draw.choice([None, None, places(150)]),
            "output.probes": draw.choice([None, places(2)]),
        }

    def errors(self, result):
        """The greatest error of a reported value, and the true range."""
        error, least, most = 0, np.inf, -np.inf
        for prefix in ("", "probe_"):
            if prefix + "u" in result:
                later = result[prefix + "t"] > self.t0
                y = np.clip((result[prefix + "x"] - self.x0) / self.length, 0, 1)
                s = (result[prefix + "t"][later, None] - self.t0) / self.duration
                exact = self.size * self.case.exact(y, s)
                error = np.maximum(error, abs(result[prefix + "u"][later] - self.u0 - exact).max())
                least, most = min(least, exact.min()), max(most, exact.max())
        # A square pulse is the difference of two steps, and is known only to their rounding.
        return np.maximum(error - 2 * np.finfo(float).eps * self.size, 0), most - least

    def solve(self, online):
        """The exit status, and the true error and its estimate as shares of the range."""
        with online.start("run", self.settings, "-q", "-o", "result.h5") as process:
            message = process.communicate()[1]
        assert process.returncode in (0, 3), message
        result = online.read("result.h5")
        error, span = self.errors(result)
        self.is_constant = max(error, span) <= CONSTANT * abs(result["u"]).max()
        return process.returncode, error / span, result.attrs["error_estimate"] / span


# The exact solutions and the problems' own numbers are rounded, by about this share of the range.
ROUNDING = 3e-11
# Values within this share of their size have no range, and are held to it (docs/accuracy.md).
CONSTANT = 1e-12


def outcome_of(drawn, status, error, estimate):
    if status:
        return "exit status 3"
    if drawn.is_constant:
        return "constant to rounding"
    if not error <= drawn.tolerance:
        return "MISSED IN SILENCE"
    return "met" if error <= 3 * estimate + ROUNDING else "met, but over 3 times the estimate"


def survey(seeds, families, kind=Drawn):
    from conftest import Online

    ratios, counts = [], Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            drawn = kind(seed, Path(folder), families)
            status, error, estimate = drawn.solve(Online(Path(folder)))
            outcome = outcome_of(drawn, status, error, estimate)
            counts[outcome] += 1
            if outcome != "met":
                name = f"{seed} {drawn.family.__name__} to {drawn.tolerance:g}"
                print(f"{name}: {outcome}, {error=:.2g}, {estimate=:.2g}", flush=True)
            if not status and not drawn.is_constant and error > ROUNDING:
                ratios.append([error / estimate, error / drawn.tolerance])
    print(*(f"{count} {outcome}" for outcome, count in counts.items()), sep="; ")
    shares = [0, 1, 10, 50, 90, 99, 100]
    print("percentile", *shares, sep="\t")
    for name, column in zip(("over estimate", "over tolerance"), np.array(ratios).T, strict=True):
        print(name, *(f"{value:.2g}" for value in np.percentile(column, shares)), sep="\t")


if __name__ == "__main__":
    sys.path.append(str(Path(__file__).parents[1]))
    named = [globals()[word] for word in sys.argv[1:] if not word.isdigit()]
    survey(range(*(int(word) for word in sys.argv[1:] if word.isdigit())), named or FAMILIES)

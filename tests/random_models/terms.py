"""The terms from which models are drawn.

To add one, write a function under @term that changes the model. It returns False, before any
change, if it does not suit the model. Speeds stay below about 1, so that the meshes resolve the
solution and the kinetic model's condition on the velocity holds.
"""

import math
import random
from collections.abc import Callable

from .model import Kernel, Law, Method, Model, Response, Signal, Species, regularized


class Draft:
    """A model that is being drawn, and the random parts that several terms use."""

    def __init__(self, source: random.Random, model: Model, method: Method) -> None:
        self.random, self.model, self.method = source, model, method

    def number(self, low: float, high: float) -> float:
        return float(f"{self.random.uniform(low, high):.3g}")

    def magnitude(self, low: float, high: float) -> float:
        return float(f"{low * (high / low)**self.random.random():.3g}")

    def signed(self, low: float, high: float) -> float:
        return self.random.choice([-1, 1]) * self.number(low, high)

    def stiff_rate(self) -> float:
        """High order takes reactions explicitly, so its steps are as short as their time."""
        return self.magnitude(1e2, 1e3 if self.method.scheme == "high order" else 1e6)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def any_species(self) -> tuple[str, Species]:
        return self.random.choice(list(self.model.species.items()))

    def spreading_species(self) -> tuple[str, Species]:
        """One with linear diffusion or tumbling, so that no drift makes a shock of it."""
        name, species = self.any_species()
        if not self.model.kinetic and (species.diffusion == 0 or species.exponent > 1):
            species.diffusion, species.exponent = self.magnitude(0.005, 0.05), 1
        return name, species

    def add_source(self, formula: str) -> None:
        """To a signal or a species. The formula must not be negative."""
        signals = [signal for signal in self.model.signals.values() if not signal.wall_value]
        if signals and self.chance(0.5):
            self.random.choice(signals).sources.append(formula)
        else:
            self.add_reaction(self.any_species()[1], formula)

    def add_reaction(self, species: Species, formula: str) -> None:
        species.sources.append(formula)
        self.model.keeps_total_mass = False

    def add_signal(self, signal: Signal) -> str:
        name = f"S{len(self.model.signals) + 1}"
        self.model.signals[name] = signal
        return name

    def allows_dirichlet(self) -> bool:
        """It holds on all walls, so in a 2D box the signal would depend on y."""
        mesh = self.method.mesh
        return (self.method.scheme != "high order"
                and mesh.domain == ("walls" if mesh.dimension == 1 else "disc"))

    def wave(self) -> str:
        """Between -1 and 1, and smooth across the boundary."""
        if self.model.domain == "periodic":
            return f"cos(2*pi*x + {self.number(0, 6)})"
        return f"cos({self.random.randint(1, 3)}*pi*x)"

    def bump(self) -> str:
        width = self.number(0.07, 0.1) * self.method.mesh.dimension
        centre = 0 if self.model.domain == "disc" else self.number(0.38, 0.62)
        return f"exp(-((x - {centre})/{width})^2)"

    def profile(self) -> str:
        return self.random.choice(["1", f"(1 + {self.signed(0.2, 0.9)}*{self.wave()})",
                                   self.bump(), f"(0.2 + {self.bump()})"])

    def law(self, speed: float) -> Law:
        return Law(self.random.choice(["linear", "arctan", "function"]), speed, self.number(1, 3))

    def switch(self) -> str:
        time = self.number(0.05, 0.98)
        self.model.break_times.append(time)
        return f"(t {self.random.choice('<>')} {time})"

    def pulse(self) -> str:
        """Of integral 1."""
        start, length = self.number(0.01, 0.9), self.magnitude(1e-4, 0.05)
        self.model.break_times += [start, start + length]
        if self.chance(0.5):
            return f"(t > {start})*(t < {start} + {length})/{length}"
        return f"5.64/{length}*exp(-(10*(t - {start})/{length} - 5)^2)"

    def oscillation(self) -> str:
        """Between 0 and 1. Many periods divide the run, so that even samples see none."""
        count = self.random.choice([2, 3, 5, 10, 25])
        if count > 5 or self.chance(0.5):
            self.model.break_times += [k / count for k in range(0, count, 5)]
            return f"sin({count}*pi*t)^2"
        share = self.number(0.05, 0.5)
        self.model.break_times += [(k + s) / count for k in range(count) for s in (0, share)]
        return f"({count}*t - floor({count}*t) < {share})"

    def bounded_in_time(self) -> str:
        return self.random.choice([self.switch, self.oscillation])()

    def any_in_time(self) -> str:
        return self.random.choice([self.switch, self.oscillation, self.pulse])()


Term = Callable[[Draft], bool | None]
TERMS: list[Term] = []


def term(function: Term) -> Term:
    TERMS.append(function)
    return function


@term
def kernel(draft: Draft) -> bool:
    """In 2D only the elliptic field keeps the symmetry of the data."""
    names = ["elliptic"]
    if draft.method.mesh.dimension == 1:
        names += ["exponential", "morse", "function"]
        names += ["newtonian"] if draft.model.domain == "walls" else []
    _, species = draft.spreading_species()
    name = draft.random.choice(names)
    strength = draft.number(0.3, 1.5) if name == "elliptic" else draft.signed(0.3, 1.5)
    species.kernels[draft.any_species()[0]] = Kernel(name, strength, draft.number(0.08, 0.3))
    species.law = draft.law(draft.signed(0.2, 0.5))
    return True


@term
def external_potential(draft: Draft) -> None:
    factor = draft.bounded_in_time() if draft.chance(0.4) else "1"
    draft.spreading_species()[1].potential = f"{draft.signed(0.01, 0.04)}*{factor}*{draft.wave()}"


@term
def flow(draft: Draft) -> None:
    shape = "1" if draft.model.domain == "periodic" and draft.chance(0.5) else "sin(2*pi*x)"
    factor = draft.bounded_in_time() if draft.chance(0.6) else "1"
    draft.any_species()[1].flow = f"{draft.signed(0.05, 0.2)}*{factor}*{shape}"


@term
def porous_medium(draft: Draft) -> bool:
    _, species = draft.any_species()
    if draft.model.kinetic or species.kernels or species.responses or species.potential:
        return False
    species.diffusion = draft.magnitude(0.003, 0.03)
    species.exponent = draft.random.choice([1.5, 2, 3])
    return True


@term
def mobility(draft: Draft) -> None:
    name, species = draft.spreading_species()
    other = draft.any_species()[0]
    species.mobility = draft.random.choice([f"max(1 - {name}/3, 0)", f"1/(1 + {other})"])
    species.potential = species.potential or f"{draft.signed(0.01, 0.04)}*{draft.wave()}"


@term
def pressure(draft: Draft) -> bool:
    if draft.model.kinetic:
        return False
    total = " + ".join(draft.model.species)
    draft.spreading_species()[1].pressure = f"{draft.magnitude(0.003, 0.03)}*({total})"
    return True


@term
def chemotaxis(draft: Draft) -> None:
    signal = Signal(draft.random.choice([0, 1, draft.magnitude(1e-4, 1)]),
                    draft.magnitude(0.02, 0.3), draft.number(1, 4),
                    sources=[f"{draft.number(0.5, 1.5)}*{draft.any_species()[0]}"])
    if draft.allows_dirichlet() and draft.chance(0.3):
        signal.wall_value = "0"
    name = draft.add_signal(signal)
    draft.spreading_species()[1].responses[name] = Response(
        draft.law(draft.signed(0.05, 0.25)), draft.random.choice(["1", f"1/(1 + {name})"]))


@term
def signal_without_diffusion(draft: Draft) -> None:
    signal = Signal(1, 0, draft.number(0, 1), f"1 + 0.5*{draft.wave()}")
    name = draft.add_signal(signal)
    signal.sources.append(f"-{draft.magnitude(0.3, 3)}*{draft.any_species()[0]}*{name}")
    draft.spreading_species()[1].responses[name] = Response(draft.law(draft.signed(0.01, 0.04)),
                                                            "1")


@term
def wall_value_in_time(draft: Draft) -> bool:
    if not draft.allows_dirichlet():
        return False
    name = draft.add_signal(Signal(1, draft.magnitude(0.05, 1), draft.number(0, 2),
                                   wall_value=f"0.1 + {draft.bounded_in_time()}"))
    if draft.chance(0.5):
        draft.add_reaction(draft.any_species()[1], f"abs({name})")
    return True


@term
def non_smooth_uptake(draft: Draft) -> bool:
    """A signal enters by the walls, and is used up before it reaches the middle."""
    if not draft.allows_dirichlet():
        return False
    signal = Signal(draft.random.choice([0, 0.1]), 1, 0, draft.random.choice("01"), "1")
    name = draft.add_signal(signal)
    rate, saturation = draft.number(15, 60), draft.magnitude(1e-7, 1e-2)
    small = f"{rate}*h^2"  # about the change of the signal over the last cell that it reaches
    signal.sources.append(f"-{rate}*" + draft.random.choice([
        regularized(f"{name} > 0", f"{name}/({small} + abs({name}))"),
        regularized(f"{name}/({saturation} + {name})",
                    f"{name}/({saturation} + {small} + abs({name}))"),
        regularized(f"4*sqrt({name})", f"4*{name}/sqrt({small} + abs({name}))")]))
    return True


@term
def logistic_growth(draft: Draft) -> None:
    name, species = draft.any_species()
    factor = draft.bounded_in_time() if draft.chance(0.4) else "1"
    rate = draft.number(0.5, 4)
    draft.add_reaction(species, f"{rate}*{factor}*{name}*(1 - {name}/{draft.number(0.5, 2)})")


@term
def loss_in_time(draft: Draft) -> None:
    name, species = draft.any_species()
    draft.add_reaction(species, f"-{draft.number(0.3, 1.5)}*{draft.any_in_time()}*{name}")


@term
def predation(draft: Draft) -> bool:
    if len(draft.model.species) < 2:
        return False
    prey, predator = draft.random.sample(list(draft.model.species), 2)
    eaten = f"{draft.number(0.5, 3)}*{prey}*{predator}/(1 + {prey})"
    draft.model.species[prey].sources.append(f"-{eaten}")
    draft.model.species[predator].sources.append(eaten)
    return True


@term
def stiff_exchange(draft: Draft) -> bool:
    # In the kinetic model the net reaction changes the flux, so a stiff one is not smooth.
    if len(draft.model.species) < 2 or draft.model.kinetic:
        return False
    first, second = draft.random.sample(list(draft.model.species), 2)
    passed = f"{draft.stiff_rate()}*({first} - {draft.number(0.3, 3)}*{second})"
    draft.model.species[first].sources.append(f"-{passed}")
    draft.model.species[second].sources.append(passed)
    return True


@term
def stiff_relaxation(draft: Draft) -> bool:
    if draft.model.kinetic:
        return False
    name, species = draft.any_species()
    target = f"{draft.profile()}*(1 + {draft.number(0, 1)}*t)"
    draft.add_reaction(species, f"{draft.stiff_rate()}*({target} - {name})")
    return True


@term
def source_in_time(draft: Draft) -> None:
    draft.add_source(f"{draft.number(0.3, 1.5)}*{draft.any_in_time()}*{draft.profile()}")


@term
def moving_source(draft: Draft) -> None:
    """A bump crosses the domain, perhaps in a small part of the run."""
    start, length = draft.number(0.02, 0.6), draft.magnitude(1e-3, 0.35)
    draft.model.break_times += [start, start + length]
    draft.add_source(f"{draft.number(1, 4)}/{length}*sin(pi*x)^2"
                     f"*exp(-((x + 0.5 - 2*(t - {start})/{length})/0.12)^2)")


@term
def moving_switch(draft: Draft) -> bool:
    """A source is on for a while, which begins later for greater x."""
    if draft.model.domain == "periodic":
        return False
    start, length = draft.number(0.05, 0.8), draft.magnitude(1e-3, 0.05)
    draft.model.break_times += [start + k * length for k in (-0.5, 1, 2.5)]
    phase = f"((t - {start})/{length} - x)"
    draft.add_source(f"{draft.number(0.3, 1)}/{length}*" + regularized(
        f"({phase} > 0)*({phase} < 1)", f"(erf({phase}/(8*h)) - erf(({phase} - 1)/(8*h)))/2"))
    return True


@term
def narrow_source(draft: Draft) -> bool:
    """A Gaussian of integral 1, narrower than a cell, for something that diffuses."""
    if draft.method.mesh.dimension > 1 or draft.model.kinetic:
        return False
    offset, width = f"(x - {draft.number(0.2, 0.8)})", draft.magnitude(2e-4, 3e-3)
    source = f"{draft.number(0.1, 0.5)}*" + regularized(
        f"exp(-({offset}/{width})^2)/{width * math.sqrt(math.pi)!r}",
        f"narrow_gaussian({offset}, {width}, h)")
    if draft.chance(0.5):
        draft.add_signal(Signal(draft.random.choice([0, 1]), draft.magnitude(0.03, 1), 1,
                                sources=[source]))
    else:
        draft.add_reaction(draft.spreading_species()[1], source)
    return True

"""A model without units, and the way in which coalesce is to solve it.

The equations are those of doc/populations.md for 0 < x < 1 and 0 < t < 1. On a disc, x is the
radius. Formulas use only the syntax that coalesce and Python share, and ^ for powers.
"""

import re
from dataclasses import dataclass, field


def regularized(exact: str, for_reference: str) -> str:
    """A part of a formula that the reference solver replaces by a smooth one.

    That one may use the cell width h, and must tend to the exact one with it. The difference of
    the two resolutions then includes the error of the replacement.
    """
    return f"({{{exact}|{for_reference}}})"


def exact_form(formula: str) -> str:
    return re.sub(r"\{(.*?)\|.*?\}", r"\1", formula)


def regularized_form(formula: str) -> str:
    return re.sub(r"\{.*?\|(.*?)\}", r"\1", formula)


@dataclass
class Law:
    """A velocity as a function of a gradient u."""

    name: str = "linear"  # or arctan, or function, which is amplitude tanh(steepness u)
    amplitude: float = 1
    steepness: float = 1


@dataclass
class Kernel:
    name: str  # exponential, newtonian, morse, function (a Gaussian) or elliptic
    strength: float
    length: float


@dataclass
class Response:
    law: Law
    sensitivity: str


@dataclass
class Species:
    initial: str
    diffusion: float = 0
    exponent: float = 1
    law: Law = field(default_factory=Law)
    kernels: dict[str, Kernel] = field(default_factory=dict)
    responses: dict[str, Response] = field(default_factory=dict)
    potential: str = ""
    flow: str = ""
    mobility: str = ""
    pressure: str = ""
    sources: list[str] = field(default_factory=list)


@dataclass
class Signal:
    """The generator makes only signals that their equations keep non-negative."""

    time_scale: float
    diffusivity: float
    decay: float
    initial: str = "0"
    wall_value: str = ""  # Neumann's condition if empty
    sources: list[str] = field(default_factory=list)


@dataclass
class Kinetic:
    """Run and tumble, with the velocities -speed and +speed."""

    speed: float
    relaxation_time: float


@dataclass
class Model:
    domain: str  # walls, periodic or disc
    species: dict[str, Species] = field(default_factory=dict)
    signals: dict[str, Signal] = field(default_factory=dict)
    kinetic: Kinetic | None = None
    terms: list[str] = field(default_factory=list)  # their names, for reports
    break_times: list[float] = field(default_factory=list)  # of jumps, and around pulses
    growth: float = 0  # small values may grow by exp(growth)
    has_dirac_masses: bool = False
    keeps_total_mass: bool = True


@dataclass(frozen=True)
class Units:
    length: float = 1
    time: float = 1
    density: float = 1
    signal: float = 1
    origin: float = 0  # the place of x = 0, in units of the length


@dataclass(frozen=True)
class Mesh:
    name: str
    dimension: int = 1
    domain: str = "walls"
    geometry: str = "box"
    is_adaptive: bool = False

    @property
    def is_uniform(self) -> bool:
        return self.geometry == "box" and not self.is_adaptive


@dataclass(frozen=True)
class Method:
    mesh: Mesh
    scheme: str
    integrator: str = "explicit"
    splitting: str = ""  # of the kinetic model; its default if empty
    cells: int = 96  # along x, a multiple of 8
    refinements: int = 0  # beyond those cells
    distortion: float = 0.25  # of the nodes in a mesh file, in cell widths
    output_times: tuple[float, ...] = ()
    stops_if_steady: bool = False
    ranks: int = 1


@dataclass(frozen=True)
class Case:
    """All that determines a run of coalesce."""

    model: Model
    method: Method
    units: Units = Units()
    # The names in the parameter file, if they differ. A species with several is split evenly.
    aliases: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def names_of(self, name: str) -> tuple[str, ...]:
        return self.aliases.get(name, (name,))

    def __str__(self) -> str:
        method = self.method
        steps = (f"kinetic, splitting {method.splitting or 'default'}" if self.model.kinetic
                 else method.integrator)
        return f"{method.mesh.name}, {method.scheme}, {steps}: {', '.join(self.model.terms)}"

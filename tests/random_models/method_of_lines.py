"""The reference for models without Dirac masses: finite volumes in x, and BDF in t.

It shares no code and no scheme with coalesce. Diffusion is central, drifts carry the unlimited
upwind-biased value of third order, and the kinetic model has its flux on the faces.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, integrate, special

from .model import Kernel, Law, Model, Signal, Species, regularized_form

Array = NDArray[np.float64]

# An elliptic signal relaxes with this time scale, which keeps the Jacobian banded.
ELLIPTIC_TIME_SCALE = 1e-8
# Between two break times. It only ends an integration that has stalled.
MOST_STEPS = 10_000


class NoReference(Exception):
    """The reference solver failed, so nothing can be said about the program."""


def narrow_gaussian(offset: Array, width: float, h: float) -> Any:
    """Its means under hat functions, which keep both its integral and its centre."""
    def second_integral(z: Array) -> Any:
        return (z * special.erf(z / width) + width / np.sqrt(np.pi) * np.exp(-(z / width)**2)) / 2

    difference = (second_integral(offset + h) - 2 * second_integral(offset)
                  + second_integral(offset - h))
    return np.where(np.abs(offset) < h + 6 * width, difference / h**2, 0)


FUNCTIONS = {"pi": np.pi, "exp": np.exp, "sin": np.sin, "cos": np.cos, "sqrt": np.sqrt,
             "abs": np.abs, "floor": np.floor, "max": np.maximum, "erf": special.erf,
             "narrow_gaussian": narrow_gaussian}


class Formulas:
    """Evaluates formulas with the current `variables`, and compiles each only once."""

    def __init__(self, **variables: Any) -> None:
        self.variables = FUNCTIONS | variables
        self.compiled: dict[str, Any] = {}

    def __call__(self, text: str, x: Array) -> Any:
        if text not in self.compiled:
            self.compiled[text] = compile(regularized_form(text).replace("^", "**"), text, "eval")
        return eval(self.compiled[text], self.variables, {"x": x})


def velocity_of(law: Law, u: Any) -> Any:
    shapes: dict[str, Callable[[Any], Any]] = {
        "linear": lambda z: z, "arctan": lambda z: 2 / np.pi * np.arctan(z), "function": np.tanh}
    return law.amplitude * shapes[law.name](law.steepness * u)


def potential_of(kernel: Kernel, x: Array) -> Any:
    z = np.abs(x) / kernel.length
    return kernel.strength * kernel.length / 2 * {
        "exponential": np.exp(-z), "newtonian": -z, "function": np.exp(-z**2),
        "morse": 2 * np.exp(-z) - np.exp(-3 * z)}[kernel.name]


class Discretization:
    """The unknowns are rows of cell values. A kinetic flux belongs to the cell's right face."""

    def __init__(self, model: Model, n: int) -> None:
        self.model, self.n, self.h = model, n, 1 / n
        self.faces = np.linspace(0, 1, n + 1)
        self.centres = self.faces[1:] - self.h / 2
        self.is_periodic = model.domain == "periodic"
        self.areas = self.faces if model.domain == "disc" else np.ones(n + 1)
        self.volumes = self.h * (self.centres if model.domain == "disc" else np.ones(n))
        self.formulas = Formulas(h=self.h)
        self.interval = 0.0, 1.0

        cells = np.arange(n)
        self.padded = np.pad(cells, 2, "wrap" if self.is_periodic else "symmetric")
        self.signals = dict(model.signals)
        self.spectra = {}
        self.fields: dict[tuple[str, str], Array] = {}
        for name, species in model.species.items():
            for other, kernel in species.kernels.items():
                if kernel.name == "elliptic":
                    self.signals[f"{name} from {other}"] = Signal(
                        0, kernel.length**2, 1,
                        sources=[f"{kernel.strength * kernel.length**2}*{other}"])
                else:
                    self.spectra[name, other] = self.spectrum_of(kernel)
        self.names = [*model.species, *self.signals,
                      *(f"flux of {name}" for name in model.species if model.kinetic)]

        # The order 0, n - 1, 1, n - 2, ... keeps periodic neighbours within a band.
        place = np.minimum(2 * cells, 2 * (n - cells) - 1) if self.is_periodic else cells
        self.index = place * len(self.names) + np.arange(len(self.names))[:, None]
        self.half_band = (5 if self.is_periodic else 3) * len(self.names) - 1

    def spectrum_of(self, kernel: Kernel) -> Any:
        """Of the field at face i from a unit density in cell j, as a function of i - j."""
        k = np.arange(self.n if self.is_periodic else 2 * self.n)
        offsets = self.h * np.where(k <= self.n, k, k - 2 * self.n)
        images = range(-10, 10) if self.is_periodic else [0]
        return fft.rfft(sum(potential_of(kernel, offsets + image)
                            - potential_of(kernel, offsets + image - self.h) for image in images))

    def gradient(self, values: Array) -> Any:
        padded = values[self.padded[1:-1]]
        return (padded[1:] - padded[:-1]) * self.n

    def on_faces(self, values: Any) -> Any:
        if np.ndim(values) == 0:
            return values
        padded = values[self.padded[1:-1]]
        return (padded[1:] + padded[:-1]) / 2

    def divergence(self, flux: Array) -> Any:
        total = flux * self.areas
        return (total[1:] - total[:-1]) / self.volumes

    def source(self, texts: list[str]) -> Any:
        return sum(self.formulas(text, self.centres) for text in texts)

    def velocity(self, name: str, species: Species, state: dict[str, Array]) -> Any:
        formulas, x = self.formulas, self.centres
        u: Any = 0
        for other, kernel in species.kernels.items():
            if kernel.name == "elliptic":
                u = u + self.gradient(state[f"{name} from {other}"])
            else:
                u = u + self.fields[name, other]
        if species.potential:
            u = u + self.gradient(formulas(species.potential, x))
        velocity = velocity_of(species.law, u) if np.ndim(u) else 0
        for signal, response in species.responses.items():
            velocity = velocity + (self.on_faces(formulas(response.sensitivity, x))
                                   * velocity_of(response.law, self.gradient(state[signal])))
        if species.flow:
            velocity = velocity + formulas(species.flow, self.faces)
        if species.mobility:
            velocity = velocity * self.on_faces(formulas(species.mobility, x))
        if species.pressure:
            velocity = velocity - self.gradient(formulas(species.pressure, x))
        return velocity

    def species_rates(self, name: str, state: dict[str, Array]) -> dict[str, Array]:
        species, density, rates = self.model.species[name], state[name], {}
        velocity, source = self.velocity(name, species, state), self.source(species.sources)
        if kinetic := self.model.kinetic:
            flux = state[f"flux of {name}"][self.padded[1:-2]]
            # A loss takes from both velocities in proportion, and a gain adds no flux.
            loss_rate = self.on_faces(np.minimum(source, 0) / np.maximum(density, 1e-9))
            rates[f"flux of {name}"] = (
                (self.on_faces(density) * velocity - flux) / kinetic.relaxation_time
                - kinetic.speed**2 * self.gradient(density) + loss_rate * flux)[1:]
        else:
            flux = -species.diffusion * self.gradient(
                density if species.exponent == 1 else np.maximum(density, 0)**species.exponent)
            if np.ndim(velocity) or velocity:
                p = density[self.padded]
                inner, outer = p[1:-2] + p[2:-1], p[:-3] + p[3:]
                third_difference = p[3:] - p[:-3] - 3 * (p[2:-1] - p[1:-2])
                flux += (velocity * (7 * inner - outer) + np.abs(velocity) * third_difference) / 12
        if not self.is_periodic:
            flux[0] = flux[-1] = 0
        return rates | {name: source - self.divergence(flux)}

    def signal_rate(self, signal: Signal, values: Array) -> Any:
        gradient = self.gradient(values)
        if signal.wall_value:
            wall = self.formulas(signal.wall_value, self.faces)
            gradient[0], gradient[-1] = (values[0] - wall) * 2 * self.n, \
                (wall - values[-1]) * 2 * self.n
        return ((signal.diffusivity * self.divergence(gradient) - signal.decay * values
                 + self.source(signal.sources)) / (signal.time_scale or ELLIPTIC_TIME_SCALE))

    def rate(self, elapsed: float, unknowns: Array) -> Array:
        """Time counts from the last break, so that the layer after it is not lost to rounding."""
        start, end = self.interval
        self.formulas.variables["t"] = min(max(start + elapsed, start + 1e-13), end - 1e-13)
        for (name, other), spectrum in self.spectra.items():
            density = unknowns[self.index[self.names.index(other)]]
            field = fft.irfft(spectrum * fft.rfft(density, 2 * len(spectrum) - 2))
            self.fields[name, other] = field.take(np.arange(self.n + 1), mode="wrap")
        return self.local_rate(unknowns)

    def jacobian(self, elapsed: float, unknowns: Array) -> Array:
        """By differences, in band storage, and with the fields of the kernels held fixed."""
        rate, width = self.rate(elapsed, unknowns), 2 * self.half_band + 1
        increments = 1e-8 * (np.abs(unknowns) + 0.01)
        columns = np.arange(len(unknowns))
        changes = np.pad([self.local_rate(unknowns + increments * (columns % width == k)) - rate
                          for k in range(width)], [(0, 0), (self.half_band, self.half_band)])
        return np.asarray(changes[columns % width, columns + np.arange(width)[:, None]]
                          / increments)

    def local_rate(self, unknowns: Array) -> Array:
        state = dict(zip(self.names, unknowns[self.index]))
        self.formulas.variables.update(state)
        rates = {name: self.signal_rate(signal, state[name])
                 for name, signal in self.signals.items()}
        for name in self.model.species:
            rates |= self.species_rates(name, state)
        result = np.empty_like(unknowns)
        result[self.index] = [rates[name] for name in self.names]
        return result

    def initial_state(self) -> Array:
        unknowns = np.zeros(self.index.size)
        points, weights = special.roots_legendre(3)
        parts: list[Species | Signal] = [*self.model.species.values(), *self.signals.values()]
        for row, part in zip(self.index, parts):
            unknowns[row] = sum(weight / 2 * self.formulas(part.initial, self.centres + z * self.h)
                                for z, weight in zip(points / 2, weights))
        return unknowns


def solve(model: Model, n: int, tolerance: float) -> dict[str, Array]:
    """The averages of each species and signal over n equal cells, at t = 1."""
    system = Discretization(model, n)
    unknowns = system.initial_state()
    shortest_scale = min([1, *(signal.time_scale or ELLIPTIC_TIME_SCALE
                               for signal in system.signals.values())])
    times = sorted({0, 1, *(t for t in model.break_times if 0 < t < 1)})
    for start, end in zip(times, times[1:]):
        system.interval = start, end
        solver = integrate.ode(system.rate, system.jacobian).set_integrator(
            "vode", method="bdf", lband=system.half_band, uband=system.half_band, rtol=tolerance,
            atol=0.1 * tolerance * np.exp(-model.growth), first_step=1e-8 * shortest_scale,
            max_step=(end - start) / 12, nsteps=MOST_STEPS)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # A failure is reported below.
            unknowns = solver.set_initial_value(unknowns).integrate(end - start)
        if not solver.successful() or not np.isfinite(unknowns).all():
            raise NoReference(f"the integration failed at t = {start + solver.t:.3g}")
    state = dict(zip(system.names, unknowns[system.index]))
    return {name: state[name] for name in [*model.species, *model.signals]}

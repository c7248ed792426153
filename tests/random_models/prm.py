"""Writes a case as a parameter file, in its units, and its mesh file if it has one."""

import math
import re
from pathlib import Path
from typing import Any

from .model import Case, Kernel, Law, Method, Signal, Species, exact_form

Section = dict[str, Any]

# A mesh that is no uniform box is refined this often, so that it has coarser runs.
REFINEMENTS = 3


def height_of(method: Method) -> float:
    """Of a box in 2D, whose cells are squares. The coarser runs need rows to give up."""
    if method.mesh.is_uniform:
        return (32 if method.scheme == "high order" else 24) / method.cells
    return (16 if method.mesh.is_adaptive else 8) / method.cells


def text_of(section: Section, indent: str = "") -> str:
    return "".join(f"{indent}subsection {key}\n{text_of(value, indent + '  ')}{indent}end\n"
                   if isinstance(value, dict) else f"{indent}set {key} = {value}\n"
                   for key, value in section.items() if value not in ("", {}))


def gmsh_text(case: Case) -> str:
    """Irregular lines, or one row of irregular triangles."""
    method, units = case.method, case.units
    n = method.cells // 2**REFINEMENTS
    rows = [0, height_of(method)][:method.mesh.dimension]
    nodes = [(units.origin + (k + (0 < k < n) * method.distortion * math.sin(k * k + 9 * y)) / n, y)
             for y in rows for k in range(n + 1)]
    if method.mesh.dimension == 1:
        cells = [f"1 0 {k} {k + 1}" for k in range(1, n + 1)]
    else:
        cells = [f"2 0 {k} {second} {third}" for k in range(1, n + 1)
                 for second, third in ((k + 1, k + n + 2), (k + n + 2, k + n + 1))]
    return "\n".join([
        "$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(nodes)),
        *(f"{k} {x * units.length} {y * units.length} 0" for k, (x, y) in enumerate(nodes, 1)),
        "$EndNodes", "$Elements", str(len(cells)),
        *(f"{k} {cell}" for k, cell in enumerate(cells, 1)), "$EndElements", ""])


class Writer:
    """The field u is given the unit of a velocity, and so potentials that of a diffusivity."""

    def __init__(self, case: Case) -> None:
        self.case, self.units = case, case.units
        units = case.units
        self.speed = units.length / units.time
        self.diffusivity = units.length**2 / units.time
        self.offset = f"(x - ({units.origin * units.length}))" if units.origin else "x"
        self.distance = f"sqrt({self.offset}^2 + y^2)" if case.model.domain == "disc" else ""

        def over(text: str, unit: float) -> str:
            return text if unit == 1 else f"({text}/{unit})"

        self.variables = {"x": over(self.distance or self.offset, units.length),
                          "t": over("t", units.time)}
        for name in [*case.model.species, *case.model.signals]:
            parts = case.names_of(name)
            self.variables[name] = over(
                parts[0] if len(parts) == 1 else f"({' + '.join(parts)})",
                units.density if name in case.model.species else units.signal)

    def formula(self, text: str, unit: float) -> str:
        text = re.sub(r"\b[A-Za-z]\w*", lambda word: self.variables.get(word[0], word[0]),
                      exact_form(text))
        return f"{unit}*({text})" if text and unit != 1 else text

    def function(self, text: str, unit: float) -> Section:
        return {"Function expression": self.formula(text, unit)} if text else {}

    def flow(self, text: str) -> Section:
        if not text:
            return {}
        speed = self.formula(text, self.speed)
        if self.distance:
            speed = f"({speed})/max({self.distance}, {1e-9 * self.units.length})"
            return {"Function expression": f"{speed}*{self.offset}; {speed}*y"}
        return {"Function expression": speed + "; 0" * (self.case.method.mesh.dimension - 1)}

    def law(self, law: Law, gradient_unit: float) -> Section:
        amplitude, steepness = law.amplitude * self.speed, law.steepness / gradient_unit
        parameters: Section = {
            "linear": {"Slope": amplitude * steepness},
            "arctan": {"Amplitude": amplitude, "Steepness": steepness},
            "function": {"Function expression": f"{amplitude}*tanh({steepness}*u)"}}
        return {"Name": law.name, law.name.capitalize(): parameters[law.name]}

    def kernel(self, kernel: Kernel) -> Section:
        strength = kernel.strength / (self.units.time * self.units.density)
        length = kernel.length * self.units.length
        height = strength * length
        parameters: Section = {
            "exponential": {"Strength": strength, "Length": length},
            "newtonian": {"Strength": strength},
            "morse": {"Attraction strength": height, "Attraction length": length,
                      "Repulsion strength": height / 2, "Repulsion length": length / 3},
            "function": {"Function expression": f"{height / 2}*exp(-(r/{length})^2)"},
            "elliptic": {"Diffusivity": 1 / strength, "Decay": 1 / (height * length)}}
        return {"Name": kernel.name, kernel.name.capitalize(): parameters[kernel.name]}

    def species(self, species: Species, share: float) -> Section:
        units, names_of = self.units, self.case.names_of
        diffusion = species.diffusion * self.diffusivity / units.density**(species.exponent - 1)
        has_field = species.kernels or species.potential
        return {
            "Initial density": self.function(species.initial, share * units.density),
            "Diffusion": diffusion and {"Coefficient": diffusion, "Exponent": species.exponent}
            or {},
            "Velocity law": self.law(species.law, self.speed) if has_field else {},
            "Interaction": {part: self.kernel(kernel) for name, kernel in species.kernels.items()
                            for part in names_of(name)},
            "Response": {names_of(name)[0]: {**self.law(response.law, units.signal / units.length),
                                             "Sensitivity": self.formula(response.sensitivity, 1)}
                         for name, response in species.responses.items()},
            "External potential": self.function(species.potential, self.diffusivity),
            "Flow": self.flow(species.flow),
            "Mobility": self.function(species.mobility, 1),
            "Pressure": self.function(species.pressure, self.diffusivity),
            "Reaction": self.function(" + ".join(f"({text})" for text in species.sources),
                                      share * units.density / units.time)}

    def all_species(self) -> Section:
        sections = {part: self.species(species, 1 / len(self.case.names_of(name)))
                    for name, species in self.case.model.species.items()
                    for part in self.case.names_of(name)}
        if list(sections) != ["rho"]:
            return {"Species": {"Names": ", ".join(sections), **sections}}
        potential = sections["rho"].pop("Interaction").get("rho", {"Name": "none"})
        return {"Potential": potential, **sections["rho"]}

    def signal(self, signal: Signal) -> Section:
        units = self.units
        return {"Time scale": signal.time_scale * units.time,
                "Diffusivity": signal.diffusivity * units.length**2,
                "Decay": signal.decay,
                "Initial value": self.formula(signal.initial, units.signal),
                "Boundary condition": "dirichlet" if signal.wall_value else "",
                "Boundary value": self.formula(signal.wall_value, units.signal),
                "Source": self.formula(" + ".join(f"({text})" for text in signal.sources),
                                       units.signal)}

    def mesh(self, file_name: str) -> Section:
        method, length = self.case.method, self.units.length
        mesh, left = method.mesh, self.units.origin * self.units.length
        refinements = (0 if mesh.is_uniform else REFINEMENTS) + method.refinements
        section: Section = {"Geometry": mesh.geometry,
                            "Boundary": "periodic" if mesh.domain == "periodic" else "walls"}

        def per_axis(*values: float) -> str:
            return ", ".join(map(str, values[:mesh.dimension]))

        if mesh.geometry == "box":
            cells = method.cells * 2**method.refinements // 2**refinements
            if mesh.is_uniform:
                cells, refinements = method.cells * 2**refinements, 0
            section |= {"Lower corner": per_axis(left, 0),
                        "Upper corner": per_axis(left + length, height_of(method) * length),
                        "Cells": per_axis(cells, round(cells * height_of(method)))}
        elif mesh.geometry == "ball":
            refinements += 1
            section["Ball"] = {"Center": per_axis(left, 0), "Radius": length}
        else:
            section["File"] = {"Name": file_name}
        if mesh.is_adaptive:
            refinements -= 1
            section["Adaptivity"] = {
                "Levels": 1 if mesh.geometry == "ball" else 2,
                "Tolerance": 3e-5 / 2**((mesh.dimension + 2) * method.refinements)}
        return section | {"Refinements": refinements}

    def scheme(self) -> Section:
        method, kinetic = self.case.method, self.case.model.kinetic
        if not kinetic:
            return {"Macroscopic": {"Scheme": method.scheme}}
        return {"Model": "kinetic",
                "Kinetic": {"Transport": method.scheme, "Splitting": method.splitting,
                            "Maximum speed": kinetic.speed * self.speed,
                            "Relaxation time": kinetic.relaxation_time * self.units.time}}

    def file(self, mesh_name: str) -> Section:
        case, method, time = self.case, self.case.method, self.units.time
        signals = {case.names_of(name)[0]: self.signal(signal)
                   for name, signal in case.model.signals.items()}
        return {
            "Dimension": method.mesh.dimension,
            **self.scheme(),
            "Mesh": self.mesh(mesh_name),
            "Time": {"End time": time, "Integrator": method.integrator,
                     "Steady tolerance": 1e-9 / time if method.stops_if_steady else ""},
            **self.all_species(),
            "Signals": {"Names": ", ".join(signals), **signals} if signals else {},
            "Output": {"Snapshots": 1, "Formats": "csv", "Error estimate": "true",
                       "Times": ", ".join(str(t * time) for t in method.output_times)}}


def write_prm(case: Case, path: Path) -> None:
    mesh_path = path.with_suffix(".msh")
    if case.method.mesh.geometry == "file":
        mesh_path.write_text(gmsh_text(case))
    path.write_text(f"# {case}\n" + text_of(Writer(case).file(mesh_path.name)))

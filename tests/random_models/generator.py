"""The case of a seed: a method, a model that the method accepts, and units."""

import random
from dataclasses import replace

from .model import Case, Kernel, Kinetic, Mesh, Method, Model, Species, Units
from .terms import TERMS, Draft

# With their weights; runs in 2D take several times as long.
MESHES = {
    Mesh("box"): 12,
    Mesh("periodic box", domain="periodic"): 7,
    Mesh("adaptive box", is_adaptive=True): 5,
    Mesh("file of lines", geometry="file"): 4,
    Mesh("2D box", 2): 0.8,
    Mesh("periodic 2D box", 2, "periodic"): 0.6,
    Mesh("adaptive 2D box", 2, is_adaptive=True): 0.3,
    Mesh("file of triangles", 2, geometry="file"): 0.4,
    Mesh("disc", 2, "disc", "ball"): 0.4,
    Mesh("adaptive disc", 2, "disc", "ball", True): 0.2,
}


def draw_method(source: random.Random) -> Method:
    mesh, = source.choices(list(MESHES), list(MESHES.values()))
    steps = [("upwind", "explicit"), ("second order", "explicit"), ("second order", "explicit")]
    if mesh.is_uniform:
        steps += [("upwind", "implicit"), *2 * [("second order", "implicit"),
                                                ("high order", "explicit")]]
    return Method(mesh, *source.choice(steps), splitting=source.choice(["", "none"]),
                  cells=source.choice([64, 96, 120]) if mesh.dimension == 1 else 40,
                  stops_if_steady=source.random() < 0.15)


def draw_units(source: random.Random) -> Units:
    length, time, density, signal = (float(f"{10**source.uniform(-6, 6):.2g}") for _ in range(4))
    return Units(length, time, density, signal, source.choice([0, -0.5]))


def population(draft: Draft) -> None:
    """Up to three species, with up to four terms."""
    model, method = draft.model, draft.method
    if (method.mesh.dimension == 1 and method.integrator == "explicit"
            and method.scheme != "high order" and draft.chance(0.2)):
        speed = draft.magnitude(2, 5)
        model.kinetic = Kinetic(speed, draft.magnitude(0.01, 0.1) / speed**2)
    for name in draft.random.choice([["rho"], ["rho"], ["a", "b"], ["a", "b"], ["a", "b", "c"]]):
        species = model.species[name] = Species(f"{draft.number(0.4, 1.2)}*{draft.profile()}")
        if not model.kinetic and draft.chance(0.8):
            species.diffusion = draft.magnitude(0.003, 0.05)
    count = draft.random.randint(1, 4)
    for term in draft.random.sample(TERMS, len(TERMS)):
        if len(model.terms) < count and term(draft) is not False:
            model.terms.append(term.__name__.replace("_", " "))


def front(draft: Draft) -> None:
    """Fisher's equation. The front crosses about half of the domain, pulled by its far tail."""
    rate = draft.model.growth = draft.number(15, 55)
    width = 0.25 / rate
    distance = "(abs(x - 0.5) - 0.05)*2" if draft.model.domain == "periodic" else "(x - 0.1)"
    diffusion = rate * width**2 / (4 if draft.model.domain == "periodic" else 1)
    species = Species(f"1/(1 + exp({distance}/{width * draft.number(1, 2.4):.3g}))^2", diffusion)
    draft.model.species["rho"] = species
    draft.add_reaction(species, f"{rate}*rho*(1 - rho)")
    draft.model.terms.append("front")


def aggregation(draft: Draft) -> None:
    """Without diffusion, bumps collapse to Dirac masses, which then move and merge."""
    bumps = [f"{draft.number(1, 3)}*exp(-((x - {draft.number(c - 0.04, c + 0.04)})/0.06)^2)"
             for c in draft.random.sample([0.27, 0.5, 0.73], draft.random.randint(2, 3))]
    kernel = Kernel(draft.random.choice(["exponential", "newtonian"]), draft.number(1, 3),
                    draft.number(0.2, 1))
    draft.model.species["rho"] = Species(" + ".join(bumps), kernels={"rho": kernel},
                                         law=draft.law(draft.number(0.3, 0.8)))
    draft.model.has_dirac_masses = True
    draft.model.terms.append("aggregation")


def draw_case(seed: int) -> Case:
    source = random.Random(seed)
    method = draw_method(source)
    draft = Draft(source, Model(method.mesh.domain), method)
    families = {population: 10}
    if method.mesh.dimension == 1:
        families |= {front: 1, aggregation: 1 if method.mesh.domain == "walls" else 0}
    family, = source.choices(list(families), list(families.values()))
    family(draft)
    method = replace(method, cells=method.cells * {population: 1, aggregation: 2, front: 6}[family])
    return Case(draft.model, method, draw_units(source) if draft.chance(0.6) else Units())

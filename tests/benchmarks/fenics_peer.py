"""The two smooth examples in FEniCS: Lagrange elements and BDF2, with the taxis extrapolated.

Every matrix is factorised once and the mass matrix does the linear terms, so a step assembles one
vector. Only the time loop is timed.
"""

import time

import dolfin as fe
import numpy as np

CASES = {
    "bump": dict(ends=(-3, 3), duration=1, taxis=1, growth=0, time_scale=0,
                 density="8*exp(-pow(x[0] - 0.5, 2) - 2*x[1]*x[1])"),
    "pattern": dict(ends=(0, 20), duration=10, taxis=5, growth=1, time_scale=1,
                    density="1 + 0.3*cos(pi*x[0]/5)*cos(0.3*pi*x[1])"
                            " + 0.2*cos(0.35*pi*x[0])*cos(0.1*pi*x[1])"),
}


def factorised(matrix):
    solver = fe.LUSolver(matrix, "petsc")
    vector = fe.Vector()
    matrix.init_vector(vector, 0)
    solver.solve(vector.copy(), vector)
    return solver


def solve(case, degree, cells, steps, samples=64):
    """The seconds of the loop, and the density at the centres of samples^2 cells."""
    fe.set_log_active(False)
    fe.parameters["form_compiler"].update(
        {"cpp_optimize_flags": "-O3 -march=native", "quadrature_degree": 2 * degree})
    model = CASES[case]
    lower, upper = model["ends"]
    tau, dt = model["time_scale"], model["duration"] / steps
    space = fe.FunctionSpace(
        fe.RectangleMesh(fe.Point(lower, lower), fe.Point(upper, upper), cells, cells), "P", degree)
    u, v = fe.TrialFunction(space), fe.TestFunction(space)
    mass = fe.assemble(u * v * fe.dx)
    stiffness = fe.assemble(fe.dot(fe.grad(u), fe.grad(v)) * fe.dx)

    rho = fe.project(fe.Expression(model["density"], degree=degree + 3), space,
                     form_compiler_parameters={"quadrature_degree": 2 * degree + 3})
    signal = fe.interpolate(fe.Constant(1), space)
    r, s = rho.vector(), signal.vector()
    form = model["taxis"] * rho * fe.dot(fe.grad(signal), fe.grad(v)) * fe.dx
    if model["growth"]:
        form += rho * (1 - rho) * v * fe.dx
    form = fe.Form(form)

    # The first step is one of Euler's method.
    solvers = [(factorised(mass * (weight / dt) + stiffness),
                factorised(mass * (tau * weight / dt + 1) + stiffness)) for weight in (1, 1.5)]
    if tau == 0:
        solvers[0][1].solve(s, mass * r)
    old_r, old_s, terms = r.copy(), s.copy(), r.copy()
    old_terms = fe.assemble(form)

    start = time.perf_counter()
    for step in range(steps):
        fe.assemble(form, tensor=terms)
        new, old = (2, 0.5) if step > 0 else (1, 0)
        for_r = mass * (r * (new / dt) - old_r * (old / dt)) + terms * 2 - old_terms
        history = s * (tau * new / dt) - old_s * (tau * old / dt)
        old_r, old_s, old_terms = r.copy(), s.copy(), terms.copy()
        solvers[step > 0][0].solve(r, for_r)
        solvers[step > 0][1].solve(s, mass * (history + r))
    seconds = time.perf_counter() - start

    centres = lower + (np.arange(samples) + 0.5) * (upper - lower) / samples
    return seconds, np.array([rho(x, y) for y in centres for x in centres])

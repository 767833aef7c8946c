import numpy as np

import flowdsp as fd
from adapters import adapter
from flowdsp.design import wiener


def run(kind, x, d, w0, probe=(), **params):
    g = fd.Graph()
    made = g.add(kind, g.input("x"), g.input("d"), taps=len(w0), initial=w0, name="f", **params)
    for port in "yew":
        g.output(port, made[port])
    return fd.simulate(g, {"x": x, "d": d}, probe=probe)


@adapter("lms", "adaptive")
def lms(x, d, w0, mu):
    return run("lms", x, d, w0, mu=mu)


@adapter("rls", "adaptive")
def rls(x, d, w0, delta, **rest):
    out = run("rls", x, d, w0, ["f/alpha", "f/Q"], forgetting=rest["lambda"], delta=delta)
    return {**out, "alpha": out["f/alpha"], "Q": out["f/Q"][-1]}


@adapter("wiener", "adaptive")
def wiener_filter(sigma2, P, R):
    found = wiener.surface(sigma2, P, R)
    return {"w": found.optimum, "j_min": found.minimum}


@adapter("steepest-descent", "adaptive")
def steepest_descent(sigma2, P, R, w0, mu, steps):
    path = wiener.surface(sigma2, P, R).descend(mu, steps, w0)
    return {"w": path.w[-1], "j": path.cost[-1]}


@adapter("linear-predictor", "adaptive")
def linear_predictor(r, order, x):
    found = wiener.predictor(r, order)
    x_hat = fd.simulate(fd.realize(found.taps), x)["y"]
    return {"a": found.a, "j_min": found.minimum, "x_hat": x_hat}


@adapter("lms-system-model", "adaptive")
def lms_system_model(fs, tones, samples, b, a, taps, mu, start):
    g = fd.Graph(fs=fs)
    x = sum(g.add("sine", amplitude=h, frequency=f, phase=np.radians(p)) for h, f, p in tones)
    g.output("e", g.add("lms", x, g.add("filter", x, b=b, a=a), taps=taps, mu=mu)["e"])
    e = fd.simulate(g, samples=samples)["e"]
    return {"max_error": [abs(e[first:]).max() for first in start]}

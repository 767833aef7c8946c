import numpy as np

import flowdsp as fd
from adapters import adapter
from flowdsp.design import prototypes
from flowdsp.model.elaborate import elaborate


def ratio(design):
    return {"b": design.b, "a": design.a}


@adapter("prototype", "iir")
def prototype(family, order, ripple_db):
    found = prototypes.prototype(family, order, ripple_db)
    return {"gain": found.num[0], "den": found.den, "factors": found.factors}


@adapter("analog_transform", "iir")
def analog_transform(num, den, band, w0, width):
    return dict(zip(("num", "den"), prototypes.transform(num, den, band, w0, width), strict=True))


@adapter("bilinear", "iir")
def bilinear(num, den, fs):
    return ratio(fd.design.iir(fs=fs, num=num, den=den))


@adapter("bilinear_map", "iir")
def bilinear_map(fs, s):
    z = prototypes.to_z([complex(*point) for point in s], fs)
    return {"z_abs": abs(z), "z_deg": np.angle(z, deg=True)}


@adapter("unwarp", "iir")
def unwarp(fs, analog):
    return {"digital": 2 * np.pi * prototypes.unwarp(analog, fs)}


@adapter("order", "iir")
def order(family, band, fs, pass_edges, stop_edges, center, ripple_db, atten_db):
    limits = {"passband": pass_edges, "stopband": stop_edges, "ripple": ripple_db}
    found = prototypes.order(family, band, fs, atten=atten_db, center=center, **limits)
    return {"vs": found.stop_edge, "order_exact": found.exact, "order": found.order}


def by_order(family, band, order, ripple_db, fs, edges, center, scaling=None):
    given = {"order": order, "ripple": ripple_db, "cutoff": edges, "center": center}
    return fd.design.iir(band, fs, method=family, scaling=scaling, **given)


@adapter("design", "iir")
def design(family, band, order, ripple_db, fs, edges, center):
    return ratio(by_order(family, band, order, ripple_db, fs, edges, center))


@adapter("cascade_design", "iir")
def cascade_design(family, band, order, ripple_db, fs, edges, center):
    rows = by_order(family, band, order, ripple_db, fs, edges, center, "unit").sos
    # The cases leave out the section that only holds an even Chebyshev filter's extra gain.
    return {"sections": [row for row in rows if row[1:3].any()]}


@adapter("impulse_invariant", "iir")
def impulse_invariant(num, den, fs, unit_dc):
    at = 0 if unit_dc else None
    return ratio(
        fd.design.iir(fs=fs, method="impulse_invariance", num=num, den=den, unit_gain_at=at)
    )


@adapter("pole_zero", "iir")
def pole_zero(band, fs, f0, bandwidth):
    place = {"cutoff": f0} if bandwidth is None else {"center": f0, "bandwidth": bandwidth}
    return ratio(fd.design.iir(band, fs, method="placement", **place))


@adapter("iir_run", "iir")
def iir_run(sections, structure, x):
    graph = fd.Graph()
    signal = graph.input("x")
    for section in sections:
        signal = graph.add("filter", signal, structure=structure, **section)
    graph.output("y", signal)
    return fd.simulate(graph, {"x": x})


@adapter("iir_quantize", "iir")
def iir_quantize(b, a, magnitude_bits):
    found = fd.design.quantize((b, a), bits=magnitude_bits + 1)
    zeros, poles = (sorted(roots, key=lambda root: -root.imag) for roots in found.zpk[:2])
    return {"frac_bits": found.frac, "zeros": zeros, "poles": poles, **ratio(found)}


@adapter("tone", "iir")
def tone(fs, freq):
    b, a = fd.transfer_function(fd.load("tone_generator", fs=fs, frequency=freq))
    return {"b": b, "a": a}


@adapter("goertzel", "iir")
def goertzel(x, k):
    out = fd.simulate(fd.load("goertzel", bin=k, size=len(x)), x)
    # The cases list v for one more step with no input, so this frame is one sample longer.
    longer = fd.load("goertzel", bin=k, size=len(x) + 1, angle="2 * pi * bin / (size - 1)")
    return {
        "v": fd.simulate(longer, [*x, 0], probe="v")["v"],
        "X": out["X"][0],
        "power": out["power"][0],
        "two_sided": out["magnitude"][0],
        "one_sided": out["amplitude"][0],
    }


@adapter("dtmf", "iir")
def dtmf(fs, n, key):
    tones = fd.simulate(fd.load("dtmf_generator", fs=fs, key=key, amplitude=1), samples=n)["y"]
    decoder = fd.load("dtmf_frame_decoder", fs=fs, size=n)
    gains = fd.flatten(decoder).blocks
    return {
        "bins": elaborate(decoder).groups[""].params["bins"][:7],
        "coefficients": [
            gains[f"hz{f}/c"].params["value"] for f in (697, 770, 852, 941, 1209, 1336, 1477)
        ],
        **{name: frames[0] for name, frames in fd.simulate(decoder, tones).items()},
    }


@adapter("heart_rate", "iir")
def heart_rate(fs, samples, crossings):
    pulses = np.minimum(np.arange(samples), crossings) % 2  # an input with that many crossings
    return {"bpm": fd.simulate(fd.load("crossing_counter", fs=fs), pulses)["per_minute"][-1]}

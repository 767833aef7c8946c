import math

import flowdsp as fd
from adapters import adapter, any_order
from flowdsp.analysis import fourier, measures
from flowdsp.design import continuous, conversion


@adapter("sampled_tones", "conversion")
def sampled_tones(fs, tones, f_max):
    g = fd.Graph(fs=fs, oversample=1)
    waves = [g.add("cosine", amplitude=a, frequency=f, analog=True) for a, f in tones]
    g.output("y", g.add("sample_hold", g.add("add", *waves)))
    # Over one second, the transform at a line of a whole number of Hz is that line's weight.
    y = fd.simulate(g, samples=fs)["y"]
    frequencies = [f for _, f in tones]
    lines = conversion.replicas(frequencies, fs, f_max)
    recovered = conversion.replicas(frequencies, fs, fs / 2)
    return {
        "lines": list(zip(lines, abs(fourier.transform_of(y, fs, lines)), strict=True)),
        "recovered": [[measures.amplitude(y, f, fs=fs), f] for f in recovered],
    }


@adapter("aliasing_level", "conversion")
def aliasing_level(fs, fc, order, f):
    return {"percent": conversion.aliasing_level(f, fs, fc, order)}


@adapter("anti_alias_order", "conversion")
def anti_alias_order(fs, fc, f, max_percent):
    order = conversion.anti_alias_order(f, fs, fc, max_percent)
    levels = [conversion.aliasing_level(f, fs, fc, n) for n in range(1, order + 1)]
    return {"order": order, "percent_by_order": levels}


@adapter("sallen_key", "conversion")
def sallen_key(fc, c2_nf):
    parts = conversion.sallen_key(fc, c2_nf * 1e-9)
    return {"r_kohm": parts.r1 / 1e3, "c1_nf": parts.c1 * 1e9}


@adapter("hold_droop", "conversion")
def hold_droop(fs, f):
    return {"percent": conversion.hold_droop(f, fs)}


@adapter("anti_image_design", "conversion")
def anti_image_design(fs, hold, f_pass, pass_db, f_stop, stop_db):
    made = conversion.anti_image(fs, f_pass, f_stop, ripple=pass_db, atten=stop_db, hold=hold)
    return {
        "filter_pass_db": made.ripple,
        "filter_stop_db": made.atten,
        "order_exact": made.exact_order,
        "order": made.order,
        "fc": made.cutoff,
        "fc_from_stop": made.highest_cutoff,
    }


def _through(kind, x, **params):
    g = fd.Graph()
    g.output("y", g.add(kind, g.input("x"), **params))
    return fd.simulate(g, x)["y"]


@adapter("flash_adc", "conversion")
def flash_adc(bits, v_ref, v_in):
    [code] = _through("flash_adc", [v_in], bits=bits, range=[0, v_ref])
    return {"code": f"{int(code):0{bits}b}"}


@adapter("r2r_dac", "conversion")
def r2r_dac(v_ref, code):
    return {"v_out": _through("r2r_dac", [int(code, 2)], bits=len(code), range=[0, v_ref])[0]}


@adapter("quantizer", "conversion")
def quantizer(bits, x_min, x_max, x):
    levels = {"bits": bits, "range": [x_min, x_max]}
    out = fd.simulate(fd.load("quantization_noise", **levels), x, probe="encoder")
    lowest = _through("dac", [0, 1], hold=False, **levels)
    return {
        "levels": _through("adc", [x_max], **levels)[0] + 1,
        "step": lowest[1] - lowest[0],
        "index": out["encoder"],
        "code": [f"{int(index):0{bits}b}" for index in out["encoder"]],
        "xq": out["y"],
        "error": out["error"],
    }


@adapter("snr_formula", "conversion")
def snr_formula(bits, rms_over_peak):
    return {"snr_db": conversion.quantization_snr(bits, rms_over_peak)}


@adapter("snr_measured", "conversion")
def snr_measured(bits, x_min, x_max, amplitude, f, fs, samples):
    g = fd.load(
        "quantization_noise", bits=bits, range=[x_min, x_max], amplitude=amplitude, frequency=f
    )
    out = fd.simulate(g, samples=samples, fs=fs, probe="x")
    return {"snr_db": measures.snr(out["x"], out["y"])}


@adapter("chain", "conversion")
def chain(fs, fc, order, f_in, f_out):
    g = fd.load("analog_chain", cutoff=fc, order=order, frequency=f_in, bits=48, range=[-4, 4])
    out = fd.simulate(g, samples=1000, fs=fs)
    settled = out["y"][len(out["y"]) // 5 :]
    return {"gain": [measures.amplitude(settled, f, fs=out.fs["y"]) for f in f_out]}


@adapter("analog_response", "conversion")
def analog_response(num, den, input, amplitude, t):
    # An impulse is one grid step wide, so the grid is fine, and is read one point later.
    g = fd.Graph(fs=2**14 / (max(t) or 1))
    source = g.add(input, amplitude=amplitude, analog=True)
    g.output("y", g.add("analog_filter", source, num=num, den=den))
    out = fd.simulate(g, samples=2**14 + 1)
    first = 1 if input == "impulse" else 0
    return {"y": [out["y"][first + round(time * out.fs["y"])] for time in t]}


@adapter("analog_poles", "conversion")
def analog_poles(num, den):
    system = continuous.system(num, den)
    return {
        "zeros": any_order(system.zeros),
        "poles": any_order(system.poles),
        "stability": system.stability,
    }


@adapter("analog_steady_state", "conversion")
def analog_steady_state(num, den, amplitude, w, phase_deg):
    hertz = w / (2 * math.pi)
    g = fd.Graph(fs=8 * hertz)
    tone = {"amplitude": amplitude, "frequency": hertz, "phase": math.radians(phase_deg)}
    g.output("y", g.add("analog_filter", g.add("sine", analog=True, **tone), num=num, den=den))
    out = fd.simulate(g, samples=4000)  # 500 periods, of which the last 50 are measured
    reading = {"frequency": hertz, "skip": 3600 * g.oversample, "fs": out.fs["y"]}
    return {
        "amplitude": measures.amplitude(out["y"], **reading),
        "phase_deg": math.degrees(measures.phase(out["y"], **reading)),
    }

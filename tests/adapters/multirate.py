import math

import flowdsp as fd
from adapters import adapter
from flowdsp.analysis import measures
from flowdsp.design import conversion, multirate


def _tones(g, tones, **options):
    waves = [
        g.add("sine", amplitude=a, frequency=f, phase=math.radians(p), **options)
        for a, f, p in tones
    ]
    return g.add("add", *waves)


@adapter("resample", "multirate")
def resample(up, down, h, x):
    g = fd.Graph()
    g.output("y", g.add("resample", g.input("x"), up=up, down=down, taps=h, structure="polyphase"))
    return {"branches": multirate.polyphase(h, max(up, down)), "y": fd.simulate(g, x)["y"]}


def _described(stage):
    return {
        "filter_fs": stage.fs,
        "f_stop": stage.stopband,
        "window": stage.window,
        "taps": len(stage.taps),
        "cutoff": stage.cutoff,
    }


@adapter("rate-filter", "multirate")
def rate_filter(fs, up, down, f_pass, ripple_db, atten_db):
    made = multirate.resampler(
        fs, up=up, down=down, passband=f_pass, ripple=ripple_db, atten=atten_db, method="window"
    )
    return _described(made.stages[0])


@adapter("multistage", "multirate")
def multistage(fs, factors, f_pass, delta_p, delta_s):
    limits = {"ripple": measures.db(1 + delta_p), "atten": -measures.db(delta_s)}
    made = multirate.resampler(fs, stages=factors, passband=f_pass, method="window", **limits)
    stages = [_described(stage) for stage in made.stages]
    return {key: [stage[key] for stage in stages] for key in stages[0]}


@adapter("hamming-lowpass", "multirate")
def hamming_lowpass(fs, taps, cutoff):
    made = fd.design.fir("lowpass", fs, taps=taps, cutoff=cutoff, window="hamming")
    return {"h": made.b[: (taps + 1) // 2]}


@adapter("tone-resample", "multirate")
def tone_resample(fs, tones, up, down, taps, cutoff, probe):
    g = fd.Graph(fs=fs)
    converter = {"up": up, "down": down, "length": taps, "cutoff": cutoff or None}
    g.output("y", g.add("tone_resampling", _tones(g, tones), **converter))
    out = fd.simulate(g, samples=math.ceil(0.2 * fs))
    rate = out.fs["y"]
    y = out["y"][math.ceil(rate / 10) : math.ceil(rate / 5)]
    return {"amplitude": [measures.amplitude(y, f, fs=rate) for f in probe]}


@adapter("effective-bits", "multirate")
def effective_bits(order, bits, fs, f_max):
    found = conversion.effective_bits(bits, fs, f_max, order)
    return {"bits": found, "rounded": round(found)}


@adapter("oversampling-rate", "multirate")
def oversampling_rate(order, bits, target_bits, f_max):
    return {"fs": conversion.oversampling_rate(bits, target_bits, f_max, order)}


@adapter("oversampling-snr", "multirate")
def oversampling_snr(fs, tones, factor, order, zero_first):
    adc = fd.load("oversampling_adc", factor=factor, order=order)
    g = fd.Graph(fs=fs, oversample=factor)
    x = _tones(g, tones, analog=True)
    # Only the oversampled path loses its first sample, so the references come from a second ADC.
    gated = x * g.add("sign", g.add("ramp", analog=True)) if zero_first else x
    g.output("y", g.add(adc, gated))
    references = g.add(adc, x)
    g.output("exact", references["exact"])
    g.output("plain", references["plain"])
    out = fd.simulate(g, samples=adc.defaults["samples"])
    return {name: measures.evaluate(measure, out) for name, measure in adc.measures.items()}


@adapter("undersampling-rate", "multirate")
def undersampling_rate(carrier, bandwidth):
    return conversion.undersampling(carrier, bandwidth)._asdict()


@adapter("undersampling-signal", "multirate")
def undersampling_signal(carrier, fs, offset, tones, samples):
    g = fd.Graph(fs=fs)
    received = g.add("undersampling", offset + _tones(g, tones, analog=True), carrier=carrier)
    g.output("sampled", received["samples"])
    g.output("recovered", received)
    return fd.simulate(g, samples=samples)

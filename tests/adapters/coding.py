import numpy as np

import flowdsp as fd
from adapters import adapter


def run(name, x, probe=(), **params):
    return fd.simulate(fd.load(name, **params), np.asarray(x), probe=probe)


def words(codes, bits):
    return [format(code, f"0{bits}b") for code in codes]


def numbers(words):
    return [int(word, 2) for word in words]


def on_frame(kind, x):
    g = fd.Graph()
    g.output("y", g.add(kind, g.input(shape=[len(x)]), orthonormal=True))
    return fd.simulate(g, [x])["y"][0]


@adapter("midtread", "coding")
def midtread(bits, x_max, x):
    out = run("pcm_coder", x, bits=bits, x_max=x_max)
    step = fd.analysis.coding.midtread_step(bits, x_max)
    return {"step": step, "code": words(out["code"], bits), "x_q": out["y"], "error": out["y"] - x}


@adapter("midtread-snr", "coding")
def midtread_snr(bits, x_max, x_rms):
    coding = fd.analysis.coding
    return {
        "step": coding.midtread_step(bits, x_max),
        "snr_db": coding.midtread_snr(bits, x_rms, x_max),
    }


@adapter("mulaw-analog", "coding")
def mulaw_analog(mu, bits, x_max, x):
    out = run("mulaw_coder", x, "encoder/compressor", mu=mu, bits=bits, x_max=x_max)
    return {
        "y": out["encoder/compressor"],
        "code": words(out["code"], bits),
        "x_q": out["y"],
        "error": out["y"] - x,
    }


@adapter("mulaw-encode", "coding")
def mulaw_encode(linear):
    return {"code": words(run("mu255_encode", numbers(linear))["y"], 8)}


@adapter("mulaw-decode", "coding")
def mulaw_decode(code):
    return {"linear": words(run("mu255_decode", numbers(code))["y"], 12)}


@adapter("dpcm-encode", "coding")
def dpcm_encode(thresholds, levels, x):
    out = run("dpcm_encode", x, "x_hat", thresholds=thresholds, levels=levels)
    return {"code": words(out["y"], 1 + (len(levels) - 1).bit_length()), "x_hat": out["x_hat"]}


@adapter("dpcm-decode", "coding")
def dpcm_decode(levels, code):
    return {"x_hat": run("dpcm_decode", numbers(code), levels=levels)["y"]}


@adapter("delta-modulation", "coding")
def delta_modulation(step, x):
    out = run("delta_coder", x, step=step)
    return {"bits": out["code"], "x_hat": out["y"]}


@adapter("adpcm", "coding")
def adpcm(x):
    index = run("adpcm_encode", x)["y"]
    return {"index": index, "x_hat": run("adpcm_decode", index)["y"]}


@adapter("bit-rate", "coding")
def bit_rate(fs, source_bits, coded_bits, link_bps):
    rates = [fd.analysis.coding.rate(fs, bits, source_bits) for bits in coded_bits]
    return {
        "ratio": [rate.ratio for rate in rates],
        "bps": [rate.bits_per_second for rate in rates],
        "channels": [rate.channels(link_bps) for rate in rates],
    }


@adapter("dct", "coding")
def dct(x):
    return {"X": on_frame("dct", x)}


@adapter("idct", "coding")
def idct(X):
    return {"x": on_frame("idct", X)}


@adapter("wmdct", "coding")
def wmdct(block, x):
    hop = block // 2
    forward, inverse = fd.Graph(), fd.Graph()
    frames = forward.add("frame", forward.input(), size=block, hop=hop)
    forward.output("X", forward.add("mdct", frames))
    X = fd.simulate(forward, x)["X"]
    blocks = inverse.add("imdct", inverse.input(shape=[hop], rate=f"fs / {hop}"))
    inverse.output("blocks", blocks)
    inverse.output("sum", inverse.add("overlap_add", blocks, hop=hop))
    out = fd.simulate(inverse, X, len(x))
    return {"X": X, "blocks": out["blocks"][: len(X)], "overlap_add": out["sum"]}

import numpy as np

import flowdsp as fd
from adapters import adapter


def through(frame, *chain, probe=()):
    """Run one frame through blocks in series, each given as (type, params), named b0, b1, ..."""
    g = fd.Graph()
    signal = g.input(shape=np.shape(frame))
    for k, (kind, params) in enumerate(chain):
        signal = g.add(kind, signal, name=f"b{k}", **params)
    g.output("y", signal)
    return first(fd.simulate(g, [frame], probe=probe))


def first(result):
    return {name: samples[0] for name, samples in result.items()}


def system(name, image, probe=(), **params):
    return first(fd.simulate(fd.load(name, **params), [image], probe=probe))


@adapter("storage", "image")
def storage(width, height, bits, indexed):
    return {"bytes": fd.design.images.storage(width, height, bits, indexed)}


@adapter("color", "image")
def color(to, pixels):
    matrix = "yiq_to_rgb" if to == "rgb" else f"rgb_to_{to}"
    out = through(pixels, ("color_matrix", {"matrix": matrix}), ("round_halves", {}), probe="b0")
    return {"exact": out["b0"], "rounded": out["y"]}


@adapter("equalize", "image")
def equalize(image, max_level):
    out = system("histogram_equalizer", image, max_level=max_level)
    return {**out, "image": out["y"]}


@adapter("level-adjust", "image")
def level_adjust(image, bottom, top):
    return {"image": system("level_adjuster", image, bottom=bottom, top=top)["y"]}


@adapter("filter", "image")
def linear_filter(image, kernel, divisor, rescale):
    last = "level_adjust" if rescale else "round_halves"
    out = through(image, ("filter2d", {"kernel": kernel, "divisor": divisor}), (last, {}))
    return {"image": out["y"]}


@adapter("median", "image")
def median(image, size):
    return {"image": through(image, ("median_filter", {"size": size}))["y"]}


@adapter("pseudo-color", "image")
def pseudo_color(level, period, phase):
    rgb = system("pseudo_colorizer", [[level]], period=period, phase=phase)["y"][0, 0]
    return {"rgb": rgb, "dominant": ("red", "green", "blue")[rgb.argmax()]}


@adapter("dft2", "image")
def dft2(image):
    out = system("image_spectrum", image, probe="fft")
    return {"real": out["fft"].real, "imag": out["fft"].imag, "magnitude": out["amplitude"]}


@adapter("spectrum-nulls", "image")
def spectrum_nulls(size, width, height):
    g = fd.Graph()
    sides = {"rows": size, "columns": size}
    bar = g.add("scene", subject="rectangle", width=width, height=height, **sides)
    g.output("y", g.add("image_spectrum", bar, **sides)["amplitude"])
    amplitude = fd.simulate(g, samples=1)["y"][0]
    column, row = (np.argmax(np.diff(line) > 0) for line in (amplitude[0], amplitude[:, 0]))
    return {"first_null_column": column, "first_null_row": row}


@adapter("dct2", "image")
def dct2(input, inverse):
    kind = "idct" if inverse else "dct"
    return {"output": through(input, (kind, {"axis": [0, 1], "orthonormal": True}))["y"]}


@adapter("jpeg-block", "image")
def jpeg_block(block, table):
    probes = [f"encoder/{name}" for name in ("whole", "quantized", "zigzag")]
    out = system("jpeg_coder", block, probe=probes, table=table)
    dct, quantized, zigzag = (out[name].squeeze() for name in probes)
    found = {"dct": dct, "quantized": quantized, "zigzag": np.trim_zeros(zigzag, "b")}
    return {**found, "recovered": out["y"], "error": out["y"] - block}


@adapter("jpeg-dc", "image")
def jpeg_dc(dc):
    return dict(zip(("differences", "codes", "bits"), fd.design.jpeg.dc_code(dc), strict=True))


@adapter("jpeg-ac", "image")
def jpeg_ac(ac):
    return dict(zip(("pairs", "codes", "bits"), fd.design.jpeg.ac_code(ac), strict=True))


@adapter("dwt2", "image")
def dwt2(h0, input, levels, inverse):
    params = {"wavelet": h0, "levels": levels, "axis": [1, 0]}
    return {"output": through(input, ("idwt" if inverse else "dwt", params))["y"]}


@adapter("motion", "image")
def motion(size, block, search, right, down):
    reference = np.random.default_rng(0).integers(1, 256, (size, size))
    top, left = abs(down) - down, abs(right) - right
    framed = np.pad(reference, [[abs(down)] * 2, [abs(right)] * 2])
    video = [reference, framed[top : top + size, left : left + size]]
    out = fd.simulate(fd.load("motion_compensator", block=block, search=search), video)
    vectors = out["vectors"][0].reshape(-1, 2)
    ((vertical, horizontal),) = np.unique(vectors, axis=0)
    return {"blocks": len(vectors), "horizontal": horizontal, "vertical": vertical}

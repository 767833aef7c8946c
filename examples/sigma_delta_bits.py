"""How many bits oversampling and noise shaping get out of a 4-bit quantizer.

Order 0 falls short of the formula, because the error of a plain quantizer on a tone is not white.
"""

import flowdsp as fd

FS, BAND, BITS = 512_000, 4000, 4

for order in range(4):
    g = fd.Graph("modulator", fs=FS, oversample=1)
    tone = g.add("sine", frequency=997, amplitude=0.3, analog=True)
    g.output("y", g.add("sigma_delta", tone, order=order, bits=BITS))
    y = fd.simulate(g, samples=2**16)["y"]

    measured = fd.analysis.measures.enob(y, 997, band=BAND, full_scale=2, fs=FS)
    formula = fd.design.conversion.effective_bits(BITS, FS, BAND, order)
    print(f"order {order}: {measured:4.1f} bits measured, {formula:4.1f} by the formula")

"""One elliptic lowpass in five structures at 16 bits: what each costs, and how noisy it is."""

import flowdsp as fd

lowpass = fd.design.iir(
    "lowpass", fs=8000, passband=1000, stopband=1600, ripple=0.5, atten=45, method="elliptic"
)
print("structure    multipliers  adders  delays  round-off noise  pole shift      SNR")
for structure in ("direct1", "direct2", "cascade", "parallel", "lattice"):
    graph = fd.realize(lowpass, structure)
    cost = fd.analysis.analyze(graph).cost
    report = fd.fixed.quantize_report(graph, bits=16, samples=4000)
    print(
        f"{structure:12} {cost.multipliers:11} {cost.adders:7} {cost.delays:7} "
        f"{report.outputs['y'].measured_noise:13.1f} dB "
        f"{report.movements['x -> y'].pole_shift:11.1e} {report.snr:5.1f} dB"
    )

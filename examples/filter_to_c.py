"""From a specification to C that uses only integers, with the shortest words that give 60 dB."""

import flowdsp as fd

design = fd.design.iir("lowpass", fs=8000, passband=800, stopband=1600, ripple=1, atten=30)
report = fd.fixed.quantize_report(fd.realize(design, "cascade", name="lp"), snr=60)
print(report)
header, source, test = fd.export_c(report.graph, "lp")
print(source.read_text())

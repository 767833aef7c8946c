"""Meet one specification by several methods, and see what each costs."""

import flowdsp as fd

asked = {"fs": 8000, "passband": 800, "stopband": 1000, "ripple": 1, "atten": 60}
designs = [fd.design.fir("lowpass", method=m, **asked) for m in ("window", "kaiser", "remez")]
designs += [fd.design.iir("lowpass", method=m, **asked) for m in ("butterworth", "chebyshev1")]

for design in designs:
    gains = [block.type for block in fd.realize(design).blocks.values()].count("gain")
    print(f"{gains:4} multipliers, {design.atten:5.1f} dB: {design.title}")

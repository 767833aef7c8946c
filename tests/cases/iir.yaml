# IIR cases.
# Each case: id, kind, source, given, expect, tol, optional note. tol is absolute and applies to
# every number in expect; strings, counts and indices match exactly. Every value in expect is recomputed;
# where the printed one differs by more than its last digit, note gives it. Frequencies are in Hz
# unless stated. band: lowpass | highpass | bandpass | bandstop.
# b, a: ascending powers of 1/z with a[0] = 1. num, den: descending powers of s. Complex numbers
# are [re, im]. family: butterworth | chebyshev1. order is the PROTOTYPE order (bandpass and
# bandstop filters have twice that). ripple_db 3.0103 is the half-power edge (eps = 1).
#
# prototype          given: family, order, ripple_db
#                    expect: gain, den, factors (of den: the real pole, then by rising s coefficient)
# analog_transform   given: num, den, band, w0 (cutoff or center, rad/s), width (rad/s or null)
#                    expect: num, den (den[0] = 1)
# bilinear           given: num, den, fs (no prewarping)          expect: b, a
# bilinear_map       given: fs, s (points)                        expect: z_abs, z_deg
# unwarp             given: fs, analog (rad/s)                    expect: digital (rad/s)
# order              given: family, band, fs, pass_edges, stop_edges, center, ripple_db, atten_db
#                    (center as for design; it adjusts the stop edges too)
#                    expect: vs, order_exact, order
# design             given: family, band, order, ripple_db, fs, edges (of the passband), center
#                    (null: use the edges as they are; a number: apply the band-edge adjustment)
#                    expect: b, a
# cascade_design     given: as for design
#                    expect: sections (rows b0 b1 b2 1 a1 a2, in factor order, each of unit DC gain)
# impulse_invariant  given: num, den, fs, unit_dc (rescale to DC gain 1)
#                    expect: b (trailing zeros dropped), a
# pole_zero          given: band, fs, f0 (center or cutoff), bandwidth (null for first order);
#                    bandstop is the notch
#                    expect: b, a
# iir_run            given: sections (list of {b, a}, in series), structure (direct1 | direct2),
#                    x (zero initial state)                       expect: y
# iir_quantize       given: b, a, magnitude_bits (the sign bit is extra)
#                    expect: frac_bits, b, a, zeros, poles (by falling imaginary part)
# tone               given: fs, freq                              expect: b, a (the sine generator)
# goertzel           given: x, k
#                    expect: v (n = 0..N), X, power (|X|^2), two_sided (|X|/N),
#                    one_sided (twice that, except at k = 0 and k = N/2)
# dtmf               given: fs, n, key (two unit sines of zero phase)
#                    expect, over 697 770 852 941 1209 1336 1477 Hz: bins, coefficients
#                    (2 cos(2 pi k/n)), amplitudes (one-sided), threshold, bits
# heart_rate         given: fs, samples, crossings                expect: bpm

- id: first-order-impulse-response
  kind: iir_run
  source: "Tan & Jiang, Example 8.1"
  given: {sections: [{b: [0.2, 0.4], a: [1.0, -0.5]}], structure: direct1, x: [1, 0, 0, 0, 0]}
  expect: {y: [0.2, 0.5, 0.25, 0.125, 0.0625]}
  tol: 1.0e-06

- id: analog-highpass-40
  kind: analog_transform
  source: "Tan & Jiang, Example 8.2"
  given: {num: [1], den: [1, 1], band: highpass, w0: 40, width: null}
  expect: {num: [1.0, 0.0], den: [1.0, 40.0]}
  tol: 1.0e-06

- id: analog-bandpass-10
  kind: analog_transform
  source: "Tan & Jiang, Example 8.2"
  given: {num: [1], den: [1, 1], band: bandpass, w0: 10, width: 20}
  expect: {num: [20.0, 0.0], den: [1.0, 20.0, 100.0]}
  tol: 1.0e-06

- id: map-four-points
  kind: bilinear_map
  source: "Tan & Jiang, Example 8.3"
  given: {fs: 0.5, s: [[-1, 1], [1, -1], [0, 1], [0, -1]]}
  expect: {z_abs: [0.4472, 2.2361, 1.0, 1.0], z_deg: [116.5651, -116.5651, 90.0, -90.0]}
  tol: 0.0001
  note: "Angles are printed to 2 decimals."

- id: bilinear-first-order
  kind: bilinear
  source: "Tan & Jiang, Example 8.4"
  given: {num: [10], den: [1, 10], fs: 100}
  expect: {b: [0.0476, 0.0476], a: [1.0, -0.9048]}
  tol: 0.0001

- id: warping-three-frequencies
  kind: unwarp
  source: "Tan & Jiang, Example 8.5"
  given: {fs: 100, analog: [10, 157, 314]}
  expect: {digital: [9.99, 133.11, 200.73]}
  tol: 0.01
  note: "Printed: digital[2] = 252.5."

- id: butterworth-lowpass-1-15hz
  kind: design
  source: "Tan & Jiang, Example 8.6"
  given: {family: butterworth, band: lowpass, order: 1, ripple_db: 3.0103, fs: 90, edges: [15],
    center: null}
  expect: {b: [0.366, 0.366], a: [1.0, -0.2679]}
  tol: 0.0001

- id: butterworth-lowpass-order
  kind: order
  source: "Tan & Jiang, Example 8.7"
  given: {family: butterworth, band: lowpass, fs: 8000, pass_edges: [1500], stop_edges: [3000],
    center: null, ripple_db: 3.0103, atten_db: 10}
  expect: {vs: 3.6131, order_exact: 0.8552, order: 1}
  tol: 0.0001
  note: "Printed: vs = 3.613."

- id: butterworth-lowpass-1-1500hz
  kind: design
  source: "Tan & Jiang, Example 8.7"
  given: {family: butterworth, band: lowpass, order: 1, ripple_db: 3.0103, fs: 8000, edges:
    [1500], center: null}
  expect: {b: [0.4005, 0.4005], a: [1.0, -0.1989]}
  tol: 0.0001

- id: chebyshev-highpass-1
  kind: design
  source: "Tan & Jiang, Example 8.8"
  given: {family: chebyshev1, band: highpass, order: 1, ripple_db: 1, fs: 8000, edges: [3000],
    center: null}
  expect: {b: [0.4487, -0.4487], a: [1.0, 0.1025]}
  tol: 0.0001

- id: butterworth-lowpass-2
  kind: design
  source: "Tan & Jiang, Example 8.9"
  given: {family: butterworth, band: lowpass, order: 2, ripple_db: 3.0103, fs: 8000, edges:
    [3400], center: null}
  expect: {b: [0.7157, 1.4315, 0.7157], a: [1.0, 1.349, 0.514]}
  tol: 0.0001
  note: "Printed: b[2] = 0.7151."

- id: chebyshev-highpass-order
  kind: order
  source: "Tan & Jiang, Example 8.10"
  given: {family: chebyshev1, band: highpass, fs: 8000, pass_edges: [3000], stop_edges: [1000],
    center: null, ripple_db: 0.5, atten_db: 25}
  expect: {vs: 5.8284, order_exact: 1.8875, order: 2}
  tol: 0.0001

- id: chebyshev-highpass-2
  kind: design
  source: "Tan & Jiang, Example 8.10"
  given: {family: chebyshev1, band: highpass, order: 2, ripple_db: 0.5, fs: 8000, edges: [3000],
    center: null}
  expect: {b: [0.1327, -0.2654, 0.1327], a: [1.0, 0.7996, 0.3618]}
  tol: 0.0001

- id: butterworth-bandpass-edges
  kind: design
  source: "Tan & Jiang, Example 8.11"
  given: {family: butterworth, band: bandpass, order: 1, ripple_db: 3.0103, fs: 8000, edges:
    [2400, 2600], center: null}
  expect: {b: [0.073, 0.0, -0.073], a: [1.0, 0.7117, 0.8541]}
  tol: 0.0001

- id: butterworth-bandstop-order
  kind: order
  source: "Tan & Jiang, Example 8.12"
  given: {family: butterworth, band: bandstop, fs: 8000, pass_edges: [2400, 2600], stop_edges:
    [2475, 2525], center: 2500, ripple_db: 3.0103, atten_db: 10}
  expect: {vs: 4.0587, order_exact: 0.7842, order: 1}
  tol: 0.0001
  note: "Printed: vs = 4.0177, order_exact = 0.7899. The source slips in the width ratio, which is 4149/1021."

- id: butterworth-bandstop-centered
  kind: design
  source: "Tan & Jiang, Example 8.12"
  given: {family: butterworth, band: bandstop, order: 1, ripple_db: 3.0103, fs: 8000, edges:
    [2400, 2600], center: 2500}
  expect: {b: [0.9259, 0.7087, 0.9259], a: [1.0, 0.7087, 0.8518]}
  tol: 0.0001
  note: "Printed: b[1] = 0.7078, b[2] = 0.9249, a[1] = 0.7078."

- id: chebyshev-bandpass-order
  kind: order
  source: "Tan & Jiang, Example 8.13"
  given: {family: chebyshev1, band: bandpass, fs: 8000, pass_edges: [2400, 2600], stop_edges:
    [1500, 3500], center: 2500, ripple_db: 0.5, atten_db: 10}
  expect: {vs: 10.6953, order_exact: 0.9279, order: 1}
  tol: 0.0001
  note: "Printed: vs = 10.6932. The source works from rounded edges."

- id: chebyshev-bandpass-centered
  kind: design
  source: "Tan & Jiang, Example 8.13"
  given: {family: chebyshev1, band: bandpass, order: 1, ripple_db: 0.5, fs: 8000, edges: [2400,
    2600], center: 2500}
  expect: {b: [0.1815, 0.0, -0.1815], a: [1.0, 0.6265, 0.637]}
  tol: 0.0001
  note: "Printed: a[2] = 0.6396."

- id: butterworth-lowpass-4-cascade
  kind: cascade_design
  source: "Tan & Jiang, Example 8.14"
  given: {family: butterworth, band: lowpass, order: 4, ripple_db: 3.0103, fs: 8000, edges:
    [2500], center: null}
  expect: {sections: [[0.5108, 1.0215, 0.5108, 1.0, 0.5655, 0.4776], [0.373, 0.746, 0.373, 1.0,
    0.4129, 0.079]]}
  tol: 0.0001

- id: equalizer-band-100hz
  kind: design
  source: "Tan & Jiang, Section 8.5, Table 8.11"
  given: {family: butterworth, band: bandpass, order: 1, ripple_db: 3.01029995664, fs: 44100,
    edges: [75, 125], center: 100}
  expect: {b: [0.0031954934, 0.0, -0.0031954934], a: [1.0, -1.9934066716, 0.9936090132]}
  tol: 1.0e-09

- id: equalizer-band-200hz
  kind: design
  source: "Tan & Jiang, Section 8.5, Table 8.11"
  given: {family: butterworth, band: bandpass, order: 1, ripple_db: 3.01029995664, fs: 44100,
    edges: [150, 250], center: 200}
  expect: {b: [0.0063708102, 0.0, -0.0063708102], a: [1.0, -1.9864516324, 0.9872583796]}
  tol: 1.0e-09

- id: equalizer-band-400hz
  kind: design
  source: "Tan & Jiang, Section 8.5, Table 8.11"
  given: {family: butterworth, band: bandpass, order: 1, ripple_db: 3.01029995664, fs: 44100,
    edges: [300, 500], center: 400}
  expect: {b: [0.0126623878, 0.0, -0.0126623878], a: [1.0, -1.9714693192, 0.9746752244]}
  tol: 1.0e-09

- id: equalizer-band-1000hz
  kind: design
  source: "Tan & Jiang, Section 8.5, Table 8.11"
  given: {family: butterworth, band: bandpass, order: 1, ripple_db: 3.01029995664, fs: 44100,
    edges: [750, 1250], center: 1000}
  expect: {b: [0.0310900413, 0.0, -0.0310900413], a: [1.0, -1.9181849043, 0.9378199174]}
  tol: 1.0e-09

- id: equalizer-band-2500hz
  kind: design
  source: "Tan & Jiang, Section 8.5, Table 8.11"
  given: {family: butterworth, band: bandpass, order: 1, ripple_db: 3.01029995664, fs: 44100,
    edges: [1875, 3125], center: 2500}
  expect: {b: [0.0746111954, 0.0, -0.0746111954], a: [1.0, -1.7346085867, 0.8507776092]}
  tol: 1.0e-09

- id: equalizer-band-6000hz
  kind: design
  source: "Tan & Jiang, Section 8.5, Table 8.11"
  given: {family: butterworth, band: bandpass, order: 1, ripple_db: 3.01029995664, fs: 44100,
    edges: [4500, 7500], center: 6000}
  expect: {b: [0.1663862883, 0.0, -0.1663862883], a: [1.0, -1.0942477187, 0.6672274233]}
  tol: 1.0e-09

- id: equalizer-band-15000hz
  kind: design
  source: "Tan & Jiang, Section 8.5, Table 8.11"
  given: {family: butterworth, band: bandpass, order: 1, ripple_db: 3.01029995664, fs: 44100,
    edges: [11250, 18750], center: 15000}
  expect: {b: [0.3354404899, 0.0, -0.3354404899], a: [1.0, 0.7131366534, 0.3291190202]}
  tol: 1.0e-09

- id: invariant-first-order
  kind: impulse_invariant
  source: "Tan & Jiang, Example 8.15"
  given: {num: [2], den: [1, 2], fs: 10, unit_dc: false}
  expect: {b: [0.2], a: [1.0, -0.8187]}
  tol: 0.0001
  note: "DC gain 1.1033 (printed 1.1031, from the rounded pole)."

- id: invariant-first-order-unit-dc
  kind: impulse_invariant
  source: "Tan & Jiang, Example 8.15"
  given: {num: [2], den: [1, 2], fs: 10, unit_dc: true}
  expect: {b: [0.1813], a: [1.0, -0.8187]}
  tol: 0.0001

- id: invariant-second-order
  kind: impulse_invariant
  source: "Tan & Jiang, Example 8.16"
  given: {num: [1, 0], den: [1, 2, 5], fs: 10, unit_dc: false}
  expect: {b: [0.1, -0.0977], a: [1.0, -1.7736, 0.8187]}
  tol: 0.0001
  note: "Printed: a[1] = -1.7735."

- id: placed-bandpass
  kind: pole_zero
  source: "Tan & Jiang, Example 8.17"
  given: {band: bandpass, fs: 8000, f0: 1000, bandwidth: 200}
  expect: {b: [0.0755, 0.0, -0.0755], a: [1, -1.3031, 0.8491]}
  tol: 0.0001

- id: placed-notch
  kind: pole_zero
  source: "Tan & Jiang, Example 8.18"
  given: {band: bandstop, fs: 8000, f0: 1500, bandwidth: 100}
  expect: {b: [0.962, -0.7363, 0.962], a: [1, -0.7353, 0.923]}
  tol: 0.0001
  note: "Printed: a[2] = 0.9229."

- id: placed-lowpass
  kind: pole_zero
  source: "Tan & Jiang, Example 8.19"
  given: {band: lowpass, fs: 8000, f0: 100, bandwidth: null}
  expect: {b: [0.0393, 0.0393], a: [1, -0.9215]}
  tol: 0.0001

- id: placed-highpass
  kind: pole_zero
  source: "Tan & Jiang, Example 8.20"
  given: {band: highpass, fs: 8000, f0: 3800, bandwidth: null}
  expect: {b: [0.0785, -0.0785], a: [1, 0.8429]}
  tol: 0.0001

- id: direct1-ramp
  kind: iir_run
  source: "Tan & Jiang, Example 8.21"
  given: {sections: [{b: [0.1936, -0.1936], a: [1.0, 0.6128]}], structure: direct1, x: [2, 4, 6,
    8, 10, 12, 14, 16, 18, 20]}
  expect: {y: [0.3872, 0.149924, 0.295327, 0.206224, 0.260826, 0.227366, 0.24787, 0.235305,
    0.243005, 0.238287]}
  tol: 1.0e-06
  note: "The output is computed; the source prints only the structure and the input."

- id: direct2-ramp
  kind: iir_run
  source: "Tan & Jiang, Example 8.22"
  given: {sections: [{b: [0.7157, 1.4314, 0.7157], a: [1.0, 1.349, 0.514]}], structure: direct2,
    x: [2, 4, 6, 8, 10, 12, 14, 16, 18, 20]}
  expect: {y: [1.4314, 3.794641, 5.596489, 7.67669, 9.669949, 11.63742, 13.684367, 15.637355,
    17.676243, 19.647547]}
  tol: 1.0e-06
  note: "The output is computed; the source prints only the structure and the input."

- id: cascade-direct1-impulse
  kind: iir_run
  source: "Tan & Jiang, Example 8.23"
  given: {sections: [{b: [0.5108, 1.0215, 0.5108], a: [1.0, 0.5654, 0.4776]}, {b: [0.373, 0.746,
    0.373], a: [1.0, 0.4129, 0.079]}], structure: direct1, x: [1, 0, 0, 0, 0, 0, 0, 0, 0,
    0]}
  expect: {y: [0.190528, 0.575682, 0.429378, -0.158887, -0.139692, 0.136616, -0.001059, -0.067117,
    0.038724, 0.010243]}
  tol: 1.0e-06
  note: "The input is chosen here and the output computed. The printed second section wrongly feeds back the output of the first."

- id: cascade-direct2-impulse
  kind: iir_run
  source: "Tan & Jiang, Example 8.23"
  given: {sections: [{b: [0.5108, 1.0215, 0.5108], a: [1.0, 0.5654, 0.4776]}, {b: [0.373, 0.746,
    0.373], a: [1.0, 0.4129, 0.079]}], structure: direct2, x: [1, 0, 0, 0, 0, 0, 0, 0, 0,
    0]}
  expect: {y: [0.190528, 0.575682, 0.429378, -0.158887, -0.139692, 0.136616, -0.001059, -0.067117,
    0.038724, 0.010243]}
  tol: 1.0e-06
  note: "The input is chosen here and the output computed."

- id: hum-notch-60hz
  kind: pole_zero
  source: "Tan & Jiang, Section 8.9"
  given: {band: bandstop, fs: 600, f0: 60, bandwidth: 4}
  expect: {b: [0.9802, -1.586, 0.9802], a: [1, -1.5841, 0.9586]}
  tol: 0.0001
  note: "Printed: b[1] = -1.5862. The source rounds r to 0.9791 first."

- id: hum-notch-120hz
  kind: pole_zero
  source: "Tan & Jiang, Section 8.9"
  given: {band: bandstop, fs: 600, f0: 120, bandwidth: 4}
  expect: {b: [0.9794, -0.6053, 0.9794], a: [1, -0.6051, 0.9586]}
  tol: 0.0001

- id: hum-notch-180hz
  kind: pole_zero
  source: "Tan & Jiang, Section 8.9"
  given: {band: bandstop, fs: 600, f0: 180, bandwidth: 4}
  expect: {b: [0.9792, 0.6052, 0.9792], a: [1, 0.6051, 0.9586]}
  tol: 0.0001

- id: ecg-bandpass
  kind: design
  source: "Tan & Jiang, Section 8.9"
  given: {family: chebyshev1, band: bandpass, order: 2, ripple_db: 0.5, fs: 600, edges: [0.25,
    40], center: null}
  expect: {b: [0.046643, 0.0, -0.093287, 0.0, 0.046643], a: [1.0, -3.360556, 4.281658, -2.481156,
    0.560056]}
  tol: 1.0e-06
  note: "Printed: b[0] = 0.046361, b[2] = -0.092722, b[4] = 0.046361, a[1] = -3.352292, a[2] = 4.255671, a[3] = -2.453965, a[4] = 0.550587. The source mistypes the prototype term 1.4256 as 1.4652. Simulate with unrounded coefficients."

- id: heart-rate-72
  kind: heart_rate
  source: "Tan & Jiang, Section 8.9"
  given: {fs: 600, samples: 1500, crossings: 6}
  expect: {bpm: 72.0}
  tol: 1.0e-06

- id: quantize-first-order
  kind: iir_quantize
  source: "Tan & Jiang, Example 8.24"
  given: {b: [1.2341, 0.2126], a: [1, -0.5126], magnitude_bits: 6}
  expect: {frac_bits: 5, b: [1.21875, 0.21875], a: [1.0, -0.5], zeros: [[-0.179487, 0.0]], poles:
    [[0.5, 0.0]]}
  tol: 1.0e-06
  note: "Printed: b[1] = 0.1875, zeros[0][0] = -0.1538. The scaled value 6.80 rounds to 7, not 6."

- id: quantize-second-order
  kind: iir_quantize
  source: "Tan & Jiang, Example 8.25"
  given: {b: [0.7434, 1.4868, 0.7434], a: [1, 1.5149, 0.6346], magnitude_bits: 7}
  expect: {frac_bits: 6, b: [0.75, 1.484375, 0.75], a: [1.0, 1.515625, 0.640625], zeros:
    [[-0.989583, 0.143961], [-0.989583, -0.143961]], poles: [[-0.757812, 0.257576],
    [-0.757812, -0.257576]]}
  tol: 0.0001
  note: "Printed poles: -0.7578 +/- 0.2569j. The given b[1] also appears as 1.4865, with the same result."

- id: tone-1khz
  kind: tone
  source: "Tan & Jiang, Section 8.11.1"
  given: {fs: 8000, freq: 1000}
  expect: {b: [0, 0.707107], a: [1, -1.414214, 1]}
  tol: 1.0e-06

- id: goertzel-bin-1
  kind: goertzel
  source: "Tan & Jiang, Examples 8.26 and 8.28"
  given: {x: [1, 2, 3, 4], k: 1}
  expect: {v: [1, 2.0, 2.0, 2.0, -2.0], X: [-2.0, 2.0], power: 8.0, two_sided: 0.7071, one_sided:
    1.4142}
  tol: 0.0001
  note: "Printed: one_sided = 1.4141."

- id: goertzel-bin-0
  kind: goertzel
  source: "Tan & Jiang, Examples 8.27 and 8.28"
  given: {x: [1, 2, 3, 4], k: 0}
  expect: {v: [1, 4.0, 10.0, 20.0, 30.0], X: [10.0, 0.0], power: 100.0, two_sided: 2.5, one_sided:
    2.5}
  tol: 0.0001

- id: dtmf-key-7
  kind: dtmf
  source: "Tan & Jiang, Example 8.29, Table 8.12"
  given: {fs: 8000, n: 205, key: '7'}
  expect: {bins: [18, 20, 22, 24, 31, 34, 38], coefficients: [1.7033, 1.6359, 1.5623, 1.4829,
    1.1631, 1.0088, 0.7901], amplitudes: [0.0439, 0.0896, 0.9519, 0.0707, 1.0167, 0.0197,
    0.0129], threshold: 0.5514, bits: [0, 0, 1, 0, 1, 0, 0]}
  tol: 0.0001
  note: "Amplitudes and threshold are computed (only plotted in the source, whose text names 770 Hz where 852 Hz is meant)."

- id: prototype-butterworth-3db-1
  kind: prototype
  source: "Tan & Jiang, Table 8.3"
  given: {family: butterworth, order: 1, ripple_db: 3.0103}
  expect: {gain: 1.0, den: [1.0, 1.0], factors: [[1, 1.0]]}
  tol: 0.0001

- id: prototype-butterworth-3db-2
  kind: prototype
  source: "Tan & Jiang, Table 8.3, Example C.1"
  given: {family: butterworth, order: 2, ripple_db: 3.0103}
  expect: {gain: 1.0, den: [1.0, 1.4142, 1.0], factors: [[1, 1.4142, 1.0]]}
  tol: 0.0001

- id: prototype-butterworth-3db-3
  kind: prototype
  source: "Tan & Jiang, Tables 8.3 and 8.7, Example C.2"
  given: {family: butterworth, order: 3, ripple_db: 3.0103}
  expect: {gain: 1.0, den: [1.0, 2.0, 2.0, 1.0], factors: [[1, 1.0], [1, 1.0, 1.0]]}
  tol: 0.0001

- id: prototype-butterworth-3db-4
  kind: prototype
  source: "Tan & Jiang, Tables 8.3 and 8.7"
  given: {family: butterworth, order: 4, ripple_db: 3.0103}
  expect: {gain: 1.0, den: [1.0, 2.6131, 3.4142, 2.6131, 1.0], factors: [[1, 0.7654, 1.0], [1,
    1.8478, 1.0]]}
  tol: 0.0001

- id: prototype-butterworth-3db-5
  kind: prototype
  source: "Tan & Jiang, Tables 8.3 and 8.7"
  given: {family: butterworth, order: 5, ripple_db: 3.0103}
  expect: {gain: 1.0, den: [1.0, 3.2361, 5.2361, 5.2361, 3.2361, 1.0], factors: [[1, 1.0], [1,
    0.618, 1.0], [1, 1.618, 1.0]]}
  tol: 0.0001

- id: prototype-butterworth-3db-6
  kind: prototype
  source: "Tan & Jiang, Tables 8.3 and 8.7"
  given: {family: butterworth, order: 6, ripple_db: 3.0103}
  expect: {gain: 1.0, den: [1.0, 3.8637, 7.4641, 9.1416, 7.4641, 3.8637, 1.0], factors: [[1,
    0.5176, 1.0], [1, 1.4142, 1.0], [1, 1.9319, 1.0]]}
  tol: 0.0001

- id: prototype-chebyshev-half-db-1
  kind: prototype
  source: "Tan & Jiang, Table 8.4"
  given: {family: chebyshev1, order: 1, ripple_db: 0.5}
  expect: {gain: 2.8628, den: [1.0, 2.8628], factors: [[1, 2.8628]]}
  tol: 0.0001

- id: prototype-chebyshev-half-db-2
  kind: prototype
  source: "Tan & Jiang, Table 8.4, Example C.4"
  given: {family: chebyshev1, order: 2, ripple_db: 0.5}
  expect: {gain: 1.4314, den: [1.0, 1.4256, 1.5162], factors: [[1, 1.4256, 1.5162]]}
  tol: 0.0001

- id: prototype-chebyshev-half-db-3
  kind: prototype
  source: "Tan & Jiang, Tables 8.4 and 8.8"
  given: {family: chebyshev1, order: 3, ripple_db: 0.5}
  expect: {gain: 0.7157, den: [1.0, 1.2529, 1.5349, 0.7157], factors: [[1, 0.6265], [1, 0.6265,
    1.1424]]}
  tol: 0.0001

- id: prototype-chebyshev-half-db-4
  kind: prototype
  source: "Tan & Jiang, Tables 8.4 and 8.8"
  given: {family: chebyshev1, order: 4, ripple_db: 0.5}
  expect: {gain: 0.3578, den: [1.0, 1.1974, 1.7169, 1.0255, 0.3791], factors: [[1, 0.3507,
    1.0635], [1, 0.8467, 0.3564]]}
  tol: 0.0001

- id: prototype-chebyshev-half-db-5
  kind: prototype
  source: "Tan & Jiang, Tables 8.4 and 8.8"
  given: {family: chebyshev1, order: 5, ripple_db: 0.5}
  expect: {gain: 0.1789, den: [1.0, 1.1725, 1.9374, 1.3096, 0.7525, 0.1789], factors: [[1,
    0.3623], [1, 0.2239, 1.0358], [1, 0.5862, 0.4768]]}
  tol: 0.0001

- id: prototype-chebyshev-half-db-6
  kind: prototype
  source: "Tan & Jiang, Tables 8.4 and 8.8"
  given: {family: chebyshev1, order: 6, ripple_db: 0.5}
  expect: {gain: 0.0895, den: [1.0, 1.1592, 2.1718, 1.5898, 1.1719, 0.4324, 0.0948], factors: [[1,
    0.1553, 1.023], [1, 0.4243, 0.59], [1, 0.5796, 0.157]]}
  tol: 0.0001

- id: prototype-chebyshev-1db-1
  kind: prototype
  source: "Tan & Jiang, Table 8.5"
  given: {family: chebyshev1, order: 1, ripple_db: 1}
  expect: {gain: 1.9652, den: [1.0, 1.9652], factors: [[1, 1.9652]]}
  tol: 0.0001

- id: prototype-chebyshev-1db-2
  kind: prototype
  source: "Tan & Jiang, Table 8.5"
  given: {family: chebyshev1, order: 2, ripple_db: 1}
  expect: {gain: 0.9826, den: [1.0, 1.0977, 1.1025], factors: [[1, 1.0977, 1.1025]]}
  tol: 0.0001

- id: prototype-chebyshev-1db-3
  kind: prototype
  source: "Tan & Jiang, Tables 8.5 and 8.9, Example C.5"
  given: {family: chebyshev1, order: 3, ripple_db: 1}
  expect: {gain: 0.4913, den: [1.0, 0.9883, 1.2384, 0.4913], factors: [[1, 0.4942], [1, 0.4942,
    0.9942]]}
  tol: 0.0001

- id: prototype-chebyshev-1db-4
  kind: prototype
  source: "Tan & Jiang, Tables 8.5 and 8.9"
  given: {family: chebyshev1, order: 4, ripple_db: 1}
  expect: {gain: 0.2457, den: [1.0, 0.9528, 1.4539, 0.7426, 0.2756], factors: [[1, 0.2791,
    0.9865], [1, 0.6737, 0.2794]]}
  tol: 0.0001

- id: prototype-chebyshev-1db-5
  kind: prototype
  source: "Tan & Jiang, Tables 8.5 and 8.9"
  given: {family: chebyshev1, order: 5, ripple_db: 1}
  expect: {gain: 0.1228, den: [1.0, 0.9368, 1.6888, 0.9744, 0.5805, 0.1228], factors: [[1,
    0.2895], [1, 0.1789, 0.9883], [1, 0.4684, 0.4293]]}
  tol: 0.0001

- id: prototype-chebyshev-1db-6
  kind: prototype
  source: "Tan & Jiang, Tables 8.5 and 8.9"
  given: {family: chebyshev1, order: 6, ripple_db: 1}
  expect: {gain: 0.0614, den: [1.0, 0.9283, 1.9308, 1.2021, 0.9393, 0.3071, 0.0689], factors: [[1,
    0.1244, 0.9907], [1, 0.3398, 0.5577], [1, 0.4641, 0.1247]]}
  tol: 0.0001
  note: "Printed: den[3] = 1.20121."

- id: prototype-butterworth-1p5db-3
  kind: prototype
  source: "Tan & Jiang, Example C.3"
  given: {family: butterworth, order: 3, ripple_db: 1.5}
  expect: {gain: 1.5569, den: [1.0, 2.318, 2.6866, 1.5569], factors: [[1, 1.159], [1, 1.159,
    1.3433]]}
  tol: 0.0001
  note: "The printed factored form drops the gain and shows (s + 1)."

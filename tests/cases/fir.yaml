# FIR cases.
# Each case: id, kind, source, given, expect, tol, optional note. tol is absolute and applies to
# every number in expect; strings, counts and indices match exactly. Every value in expect is recomputed;
# where the printed one differs by more than its last digit, note gives it. Frequencies are in Hz
# unless stated. band: lowpass | highpass | bandpass | bandstop.
# b[0] multiplies the newest sample.
#
# window_design       given: band, taps, fs, cutoffs, window (rectangular | hann | hamming | blackman)
#                     expect: b (not rescaled to unit gain)
# window_spec         given: band, fs, passbands, stopbands (lists of [low, high]), ripple_db, atten_db
#                     expect: window, taps, cutoffs (the rule-of-thumb estimate, not a verified length)
# frequency_sampling  given: taps, magnitudes (at k*fs/taps, k = 0..(taps-1)/2)
#                     expect: b
# remez_weights       given: ripple_db, atten_db
#                     expect: delta_p, delta_s, ratio (= Ws/Wp, unrounded)
# remez               given: taps, fs, bands ([low, high] each), gains ([at low, at high] each), weights
#                     expect: b
# response            given: b, fs, freqs
#                     expect: magnitude (linear), phase_deg (compare modulo 360)
# fir_run             given: b, structure (transversal | linear_phase), x (zero initial state)
#                     expect: y
# fir_quantize        given: b, frac_bits (round to nearest)
#                     expect: b, error_bound (len(b) * 2^-(frac_bits+1), on the change of the frequency response)

- id: three-tap-impulse-response
  kind: fir_run
  source: "Tan & Jiang, Example 7.1"
  given: {b: [0.1, 0.25, 0.2], structure: transversal, x: [1, 0, 0, 0, 0]}
  expect: {y: [0.1, 0.25, 0.2, 0.0, 0.0]}
  tol: 1.0e-06

- id: lowpass-3-rectangular
  kind: window_design
  source: "Tan & Jiang, Example 7.2"
  given: {band: lowpass, taps: 3, fs: 8000, cutoffs: [800], window: rectangular}
  expect: {b: [0.1871, 0.2, 0.1871]}
  tol: 0.0001

- id: lowpass-3-rectangular-response
  kind: response
  source: "Tan & Jiang, Example 7.2, Table 7.2"
  given: {b: [0.1871, 0.2, 0.1871], fs: 8000, freqs: [0, 1000, 2000, 3000, 4000]}
  expect: {magnitude: [0.5742, 0.4646, 0.2, 0.0646, 0.1742], phase_deg: [0.0, -45.0, -90.0, 45.0,
    0.0]}
  tol: 0.0001

- id: lowpass-17-rectangular
  kind: window_design
  source: "Tan & Jiang, Example 7.2, Table 7.3"
  given: {band: lowpass, taps: 17, fs: 8000, cutoffs: [800], window: rectangular}
  expect: {b: [-0.0378, -0.0432, -0.0312, 0.0, 0.0468, 0.1009, 0.1514, 0.1871, 0.2, 0.1871,
    0.1514, 0.1009, 0.0468, 0.0, -0.0312, -0.0432, -0.0378]}
  tol: 0.0001

- id: bandpass-5-rectangular
  kind: window_design
  source: "Tan & Jiang, Example 7.3"
  given: {band: bandpass, taps: 5, fs: 8000, cutoffs: [2000, 2400], window: rectangular}
  expect: {b: [-0.09355, -0.01558, 0.1, -0.01558, -0.09355]}
  tol: 1.0e-05

- id: lowpass-7-rectangular
  kind: window_design
  source: "Tan & Jiang, Example 7.4"
  given: {band: lowpass, taps: 7, fs: 8000, cutoffs: [1000], window: rectangular}
  expect: {b: [0.07503, 0.15915, 0.22508, 0.25, 0.22508, 0.15915, 0.07503]}
  tol: 1.0e-05
  note: "The source gives these taps without their design; they are the ideal lowpass at fs/8."

- id: lowpass-7-hamming
  kind: window_design
  source: "Tan & Jiang, Example 7.4"
  given: {band: lowpass, taps: 7, fs: 8000, cutoffs: [1000], window: hamming}
  expect: {b: [0.006, 0.04934, 0.17331, 0.25, 0.17331, 0.04934, 0.006]}
  tol: 1.0e-05
  note: "Window values: 0.08, 0.31, 0.77, 1, 0.77, 0.31, 0.08."

- id: lowpass-3-hamming
  kind: window_design
  source: "Tan & Jiang, Example 7.5"
  given: {band: lowpass, taps: 3, fs: 8000, cutoffs: [800], window: hamming}
  expect: {b: [0.01497, 0.2, 0.01497]}
  tol: 1.0e-05

- id: lowpass-3-hamming-response
  kind: response
  source: "Tan & Jiang, Example 7.5, Table 7.4"
  given: {b: [0.01497, 0.2, 0.01497], fs: 8000, freqs: [0, 1000, 2000, 3000, 4000]}
  expect: {magnitude: [0.2299, 0.2212, 0.2, 0.1788, 0.1701], phase_deg: [0.0, -45.0, -90.0,
    -135.0, -180.0]}
  tol: 0.0001

- id: bandstop-5-hamming
  kind: window_design
  source: "Tan & Jiang, Example 7.6"
  given: {band: bandstop, taps: 5, fs: 8000, cutoffs: [2000, 2400], window: hamming}
  expect: {b: [0.00748, 0.00841, 0.9, 0.00841, 0.00748]}
  tol: 1.0e-05

- id: lowpass-25-rectangular
  kind: window_design
  source: "Tan & Jiang, Example 7.7, Table 7.6"
  given: {band: lowpass, taps: 25, fs: 8000, cutoffs: [2000], window: rectangular}
  expect: {b: [0.0, -0.028937, 0.0, 0.035368, 0.0, -0.045473, 0.0, 0.063662, 0.0, -0.106103, 0.0,
    0.31831, 0.5, 0.31831, 0.0, -0.106103, 0.0, 0.063662, 0.0, -0.045473, 0.0, 0.035368,
    0.0, -0.028937, 0.0]}
  tol: 1.0e-06

- id: lowpass-25-hamming
  kind: window_design
  source: "Tan & Jiang, Example 7.7, Table 7.6"
  given: {band: lowpass, taps: 25, fs: 8000, cutoffs: [2000], window: hamming}
  expect: {b: [0.0, -0.002769, 0.0, 0.007595, 0.0, -0.019141, 0.0, 0.041957, 0.0, -0.091808, 0.0,
    0.313321, 0.5, 0.313321, 0.0, -0.091808, 0.0, 0.041957, 0.0, -0.019141, 0.0, 0.007595,
    0.0, -0.002769, 0.0]}
  tol: 1.0e-06

- id: lowpass-spec-rectangular
  kind: window_spec
  source: "Tan & Jiang, Example 7.8"
  given: {band: lowpass, fs: 8000, passbands: [[0, 1850]], stopbands: [[2150, 4000]], ripple_db:
    1, atten_db: 20}
  expect: {window: rectangular, taps: 25, cutoffs: [2000.0]}
  tol: 1.0e-06

- id: highpass-spec-hann
  kind: window_spec
  source: "Tan & Jiang, Example 7.9"
  given: {band: highpass, fs: 8000, passbands: [[2500, 4000]], stopbands: [[0, 1500]], ripple_db:
    0.1, atten_db: 40}
  expect: {window: hann, taps: 25, cutoffs: [2000.0]}
  tol: 1.0e-06
  note: "The estimate reaches only 39.1 dB; 27 taps meet the spec."

- id: highpass-25-hann
  kind: window_design
  source: "Tan & Jiang, Example 7.9, Table 7.8"
  given: {band: highpass, taps: 25, fs: 8000, cutoffs: [2000], window: hann}
  expect: {b: [0.0, 0.000493, 0.0, -0.005179, 0.0, 0.016852, 0.0, -0.040069, 0.0, 0.090565, 0.0,
    -0.312887, 0.5, -0.312887, 0.0, 0.090565, 0.0, -0.040069, 0.0, 0.016852, 0.0, -0.005179,
    0.0, 0.000493, 0.0]}
  tol: 1.0e-06

- id: bandpass-spec-hamming
  kind: window_spec
  source: "Tan & Jiang, Example 7.10"
  given: {band: bandpass, fs: 8000, passbands: [[1600, 2300]], stopbands: [[0, 500], [3500,
    4000]], ripple_db: 0.05, atten_db: 50}
  expect: {window: hamming, taps: 25, cutoffs: [1050.0, 2900.0]}
  tol: 1.0e-06
  note: "The estimate reaches only 46.9 dB; 35 taps meet the spec."

- id: bandpass-25-hamming
  kind: window_design
  source: "Tan & Jiang, Example 7.10, Table 7.9"
  given: {band: bandpass, taps: 25, fs: 8000, cutoffs: [1050, 2900], window: hamming}
  expect: {b: [0.00268, -0.001175, -0.007353, 0.000674, -0.011062, 0.004884, 0.053382, -0.003877,
    0.02852, -0.008868, -0.296394, 0.008172, 0.4625, 0.008172, -0.296394, -0.008868,
    0.02852, -0.003877, 0.053382, 0.004884, -0.011062, 0.000674, -0.007353, -0.001175,
    0.00268]}
  tol: 1.0e-06
  note: "Printed: b[4] = -0.011063."

- id: bandstop-spec-blackman
  kind: window_spec
  source: "Tan & Jiang, Example 7.11"
  given: {band: bandstop, fs: 8000, passbands: [[0, 500], [3500, 4000]], stopbands: [[2000,
    2200]], ripple_db: 0.02, atten_db: 60}
  expect: {window: blackman, taps: 35, cutoffs: [1250.0, 2850.0]}
  tol: 1.0e-06
  note: "Stated in the source as cutoffs with transition widths of 1500 and 1300 Hz."

- id: bandstop-35-blackman
  kind: window_design
  source: "Tan & Jiang, Example 7.11, Table 7.10"
  given: {band: bandstop, taps: 35, fs: 8000, cutoffs: [1250, 2850], window: blackman}
  expect: {b: [0.0, 5.9e-05, 0.0, 0.000696, 0.001317, -0.004351, -0.002121, 0.0, -0.004249,
    0.027891, 0.011476, -0.036062, 0.0, -0.07363, -0.020893, 0.285306, 0.014486, 0.6,
    0.014486, 0.285306, -0.020893, -0.07363, 0.0, -0.036062, 0.011476, 0.027891, -0.004249,
    0.0, -0.002121, -0.004351, 0.001317, 0.000696, 0.0, 5.9e-05, 0.0]}
  tol: 1.0e-06

- id: tone-denoiser-spec
  kind: window_spec
  source: "Tan & Jiang, Section 7.4.1"
  given: {band: lowpass, fs: 8000, passbands: [[0, 800]], stopbands: [[1000, 4000]], ripple_db:
    0.02, atten_db: 50}
  expect: {window: hamming, taps: 133, cutoffs: [900.0]}
  tol: 1.0e-06

- id: speech-denoiser-spec
  kind: window_spec
  source: "Tan & Jiang, Section 7.4.2"
  given: {band: lowpass, fs: 8000, passbands: [[0, 1800]], stopbands: [[2000, 4000]], ripple_db:
    0.02, atten_db: 50}
  expect: {window: hamming, taps: 133, cutoffs: [1900.0]}
  tol: 1.0e-06

- id: vibration-bandpass-spec
  kind: window_spec
  source: "Tan & Jiang, Section 7.4.3"
  given: {band: bandpass, fs: 1000, passbands: [[35, 50]], stopbands: [[0, 15], [70, 500]],
    ripple_db: 0.02, atten_db: 50}
  expect: {window: hamming, taps: 165, cutoffs: [25.0, 60.0]}
  tol: 1.0e-06
  note: "Printed: taps = 167. The length rule gives exactly 165."

- id: crossover-low-spec
  kind: window_spec
  source: "Tan & Jiang, Section 7.4.4"
  given: {band: lowpass, fs: 44100, passbands: [[0, 600]], stopbands: [[1400, 22050]], ripple_db:
    0.02, atten_db: 50}
  expect: {window: hamming, taps: 183, cutoffs: [1000.0]}
  tol: 1.0e-06

- id: crossover-high-spec
  kind: window_spec
  source: "Tan & Jiang, Section 7.4.4"
  given: {band: highpass, fs: 44100, passbands: [[1400, 22050]], stopbands: [[0, 600]],
    ripple_db: 0.02, atten_db: 50}
  expect: {window: hamming, taps: 183, cutoffs: [1000.0]}
  tol: 1.0e-06

- id: sampled-lowpass-7
  kind: frequency_sampling
  source: "Tan & Jiang, Example 7.12"
  given: {taps: 7, magnitudes: [1, 1, 0, 0]}
  expect: {b: [-0.11456, 0.07928, 0.321, 0.42857, 0.321, 0.07928, -0.11456]}
  tol: 1.0e-05

- id: sampled-lowpass-25-abrupt
  kind: frequency_sampling
  source: "Tan & Jiang, Example 7.13, Table 7.12"
  given: {taps: 25, magnitudes: [1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0]}
  expect: {b: [0.027436, -0.031376, -0.024721, 0.037325, 0.022823, -0.046973, -0.021511, 0.064721,
    0.020649, -0.106734, -0.020159, 0.318519, 0.52, 0.318519, -0.020159, -0.106734,
    0.020649, 0.064721, -0.021511, -0.046973, 0.022823, 0.037325, -0.024721, -0.031376,
    0.027436]}
  tol: 1.0e-06

- id: sampled-lowpass-25-smooth
  kind: frequency_sampling
  source: "Tan & Jiang, Example 7.13, Table 7.12"
  given: {taps: 25, magnitudes: [1, 1, 1, 1, 1, 1, 1, 0.5, 0, 0, 0, 0, 0]}
  expect: {b: [0.001939, 0.003676, -0.012361, -0.002359, 0.025335, -0.008229, -0.038542, 0.032361,
    0.049807, -0.085301, -0.05735, 0.311024, 0.56, 0.311024, -0.05735, -0.085301, 0.049807,
    0.032361, -0.038542, -0.008229, 0.025335, -0.002359, -0.012361, 0.003676, 0.001939]}
  tol: 1.0e-06

- id: sampled-bandpass-25-abrupt
  kind: frequency_sampling
  source: "Tan & Jiang, Example 7.14, Table 7.13"
  given: {taps: 25, magnitudes: [0, 0, 0, 0, 1, 1, 1, 1, 1, 0, 0, 0, 0]}
  expect: {b: [0.055573, -0.030514, 0.0, -0.027846, -0.078966, 0.042044, 0.063868, 0.0, 0.094541,
    -0.038728, -0.303529, 0.023558, 0.4, 0.023558, -0.303529, -0.038728, 0.094541, 0.0,
    0.063868, 0.042044, -0.078966, -0.027846, 0.0, -0.030514, 0.055573]}
  tol: 1.0e-06

- id: sampled-bandpass-25-smooth
  kind: frequency_sampling
  source: "Tan & Jiang, Example 7.14, Table 7.13"
  given: {taps: 25, magnitudes: [0, 0, 0, 0.5, 1, 1, 1, 1, 1, 0.5, 0, 0, 0]}
  expect: {b: [0.001351, -0.008802, -0.02, 0.009718, -0.011064, 0.023792, 0.077806, -0.02,
    0.017665, -0.029173, -0.308513, 0.02722, 0.48, 0.02722, -0.308513, -0.029173, 0.017665,
    -0.02, 0.077806, 0.023792, -0.011064, 0.009718, -0.02, -0.008802, 0.001351]}
  tol: 1.0e-06

- id: weights-1db-40db
  kind: remez_weights
  source: "Tan & Jiang, Example 7.15"
  given: {ripple_db: 1, atten_db: 40}
  expect: {delta_p: 0.122, delta_s: 0.01, ratio: 12.2018}
  tol: 0.0001
  note: "The printed ratio is 12.2, rounded to Ws = 12, Wp = 1."

- id: equiripple-lowpass-54
  kind: remez
  source: "Tan & Jiang, Example 7.15, Table 7.14"
  given: {taps: 54, fs: 8000, bands: [[0, 800], [1000, 4000]], gains: [[1, 1], [0, 0]], weights:
    [1, 12]}
  expect: {b: [-0.006075, -0.001966, 0.001277, 0.006937, 0.013488, 0.018457, 0.019347, 0.014812,
    0.005568, -0.005438, -0.013893, -0.015887, -0.009723, 0.002789, 0.016564, 0.024947,
    0.022523, 0.007886, -0.014825, -0.036522, -0.045964, -0.033866, 0.00312, 0.060244,
    0.125252, 0.181826, 0.2147, 0.2147, 0.181826, 0.125252, 0.060244, 0.00312, -0.033866,
    -0.045964, -0.036522, -0.014825, 0.007886, 0.022523, 0.024947, 0.016564, 0.002789,
    -0.009723, -0.015887, -0.013893, -0.005438, 0.005568, 0.014812, 0.019347, 0.018457,
    0.013488, 0.006937, 0.001277, -0.001966, -0.006075]}
  tol: 0.0001
  note: "Printed: b[26] = 0.21467. Values are for a grid density of 16; tol is wider than the printed 6 decimals because denser grids move taps by up to 6.0e-5."

- id: weights-1db-30db
  kind: remez_weights
  source: "Tan & Jiang, Example 7.16"
  given: {ripple_db: 1, atten_db: 30}
  expect: {delta_p: 0.122, delta_s: 0.0316, ratio: 3.8586}
  tol: 0.0001
  note: "The printed ratio is 3.86, rounded to Ws = 39, Wp = 10."

- id: equiripple-bandpass-26
  kind: remez
  source: "Tan & Jiang, Example 7.16, Table 7.15"
  given: {taps: 26, fs: 8000, bands: [[0, 600], [1000, 1600], [2000, 4000]], gains: [[0, 0], [1,
    1], [0, 0]], weights: [39, 10, 39]}
  expect: {b: [-0.022716, -0.012753, 0.0054, 0.009627, -0.004246, 0.006211, 0.057515, 0.076593,
    -0.015655, -0.156828, -0.170369, 0.009447, 0.211453, 0.211453, 0.009447, -0.170369,
    -0.156828, -0.015655, 0.076593, 0.057515, 0.006211, -0.004246, 0.009627, 0.0054,
    -0.012753, -0.022716]}
  tol: 0.0001
  note: "Printed: b[2] = 0.00531. Values are for a grid density of 16; tol is wider than the printed 6 decimals because denser grids move taps by up to 6.0e-5."

- id: equiripple-sloped-3
  kind: remez
  source: "Tan & Jiang, Example 7.17"
  given: {taps: 3, fs: 8000, bands: [[0, 1000], [2000, 4000]], gains: [[0.5, 1], [0.75, 0]],
    weights: [1, 1]}
  expect: {b: [0.125, 0.537, 0.125]}
  tol: 0.001
  note: "Sloped targets, which scipy.signal.remez does not take. Peak error 0.287 at 0, fs/8 and fs/2."

- id: transversal-ramp
  kind: fir_run
  source: "Tan & Jiang, Example 7.18"
  given: {b: [1, 1.2, 0.36], structure: transversal, x: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
  expect: {y: [1, 3.2, 5.76, 8.32, 10.88, 13.44, 16.0, 18.56, 21.12, 23.68]}
  tol: 1.0e-06
  note: "The output is computed; the source prints only the structure and the input."

- id: quantize-lowpass-25-hamming
  kind: fir_quantize
  source: "Tan & Jiang, Example 7.19, Table 7.18"
  given: {b: [0.0, -0.00276854711076, 0.0, 0.00759455135346, 0.0, -0.01914148493949, 0.0,
    0.04195685650042, 0.0, -0.09180790496577, 0.0, 0.31332065886015, 0.5, 0.31332065886015,
    0.0, -0.09180790496577, 0.0, 0.04195685650042, 0.0, -0.01914148493949, 0.0,
    0.00759455135346, 0.0, -0.00276854711076, 0.0], frac_bits: 7}
  expect: {b: [0.0, 0.0, 0.0, 0.0078125, 0.0, -0.015625, 0.0, 0.0390625, 0.0, -0.09375, 0.0,
    0.3125, 0.5, 0.3125, 0.0, -0.09375, 0.0, 0.0390625, 0.0, -0.015625, 0.0, 0.0078125, 0.0,
    0.0, 0.0], error_bound: 0.09765625}
  tol: 1.0e-08
  note: "Printed: b[9] = -0.0859375. Also b[15]. The scaled value -11.75 rounds to -12, not -11."

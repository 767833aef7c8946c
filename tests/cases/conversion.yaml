# flowdsp reference values: conversion.
# Each case: id, kind, source, given, expect, tol, optional note. tol is absolute and applies to every
# number in expect; integers that count or index, strings and booleans match exactly. Every value is
# recomputed; a note gives the printed value where that differs. Complex numbers are [re, im].
# Kinds (given -> expect):
# sampled_tones: fs, tones [[amplitude, Hz]] (cosines), f_max -> lines [[Hz, weight]] (two-sided line spectrum
#   of the impulse-sampled signal times T, on 0..f_max, ascending), recovered [[amplitude, Hz]] (after an
#   ideal lowpass at fs/2, ascending)
# aliasing_level: fs, fc, order (Butterworth), f [Hz] -> percent [one per f]
# anti_alias_order: fs, fc, f, max_percent -> order (lowest that passes), percent_by_order [orders 1..order]
# sallen_key: fc, c2_nf -> r_kohm (R1 = R2), c1_nf
# hold_droop: fs, f [Hz] -> percent [one per f]
# anti_image_design: fs, hold (true: count the hold's loss), f_pass, pass_db, f_stop, stop_db ->
#   filter_pass_db, filter_stop_db (what is left for the filter), order_exact, order, fc (the design:
#   meets the passband exactly), fc_from_stop (would meet the stopband exactly)
# flash_adc: bits, v_ref, v_in -> code (string, MSB first)
# r2r_dac: v_ref, code -> v_out
# quantizer: bits, x_min, x_max, x [] -> levels, step, index [], code [], xq [], error [] (xq - x)
# snr_formula: bits, rms_over_peak (peak = full scale) -> snr_db
# snr_measured: bits, x_min, x_max, amplitude, f, fs, samples (of amplitude*sin(2 pi f n/fs), from n = 0) -> snr_db
# chain: fs, fc, order (both Butterworth filters), f_in, f_out [Hz] -> gain [output amplitude at each f_out for
#   a unit tone through filter, sampler, hold, filter; no quantizer; steady state]
# analog_response: num, den (descending powers of s), input (impulse | step), amplitude, t [s] -> y [] (from rest;
#   at t = 0, the value just after the input is applied)
# analog_poles: num, den -> zeros, poles (any order, with repeats), stability (stable | marginal | unstable;
#   a pole within 1e-6 of the imaginary axis is on it)
# analog_steady_state: num, den, amplitude, w (rad/s), phase_deg (input sinusoid) -> amplitude, phase_deg

- id: one-tone-images
  kind: sampled_tones
  source: 'Tan & Jiang, Example 2.1'
  given: {fs: 8000, tones: [[5, 1000]], f_max: 20000}
  expect: {lines: [[1000, 2.5], [7000, 2.5], [9000, 2.5], [15000, 2.5], [17000, 2.5]], recovered: [[5, 1000]]}
  tol: 1.0e-06

- id: two-tones-no-aliasing
  kind: sampled_tones
  source: 'Tan & Jiang, Example 2.2'
  given: {fs: 8000, tones: [[5, 2000], [3, 3000]], f_max: 20000}
  expect: {lines: [[2000, 2.5], [3000, 1.5], [5000, 1.5], [6000, 2.5], [10000, 2.5], [11000, 1.5], [13000, 1.5], [14000, 2.5], [18000, 2.5], [19000, 1.5]], recovered: [[5, 2000], [3, 3000]]}
  tol: 1.0e-06

- id: 5khz-aliases-to-3khz
  kind: sampled_tones
  source: 'Tan & Jiang, Example 2.3'
  given: {fs: 8000, tones: [[5, 2000], [1, 5000]], f_max: 20000}
  expect: {lines: [[2000, 2.5], [3000, 0.5], [5000, 0.5], [6000, 2.5], [10000, 2.5], [11000, 0.5], [13000, 0.5], [14000, 2.5], [18000, 2.5], [19000, 0.5]], recovered: [[5, 2000], [1, 3000]]}
  tol: 1.0e-06

- id: 90hz-aliases-to-10hz
  kind: sampled_tones
  source: 'Tan & Jiang, Section 2.1'
  given: {fs: 100, tones: [[1, 40], [1, 90]], f_max: 150}
  expect: {lines: [[10, 0.5], [40, 0.5], [60, 0.5], [90, 0.5], [110, 0.5], [140, 0.5]], recovered: [[1, 10], [1, 40]]}
  tol: 1.0e-06
  note: 'The source uses sines, one at a time; a folded sine also changes sign.'

- id: aliasing-level-8k
  kind: aliasing_level
  source: 'Tan & Jiang, Example 2.4'
  given: {fs: 8000, fc: 3400, order: 2, f: [3400, 1000]}
  expect: {percent: [67.8, 23.05]}
  tol: 0.01
  note: An intermediate value is printed as 1.03007 for 1.0037; the results are right.

- id: aliasing-level-16k
  kind: aliasing_level
  source: 'Tan & Jiang, Example 2.5'
  given: {fs: 16000, fc: 3400, order: 2, f: [3400]}
  expect: {percent: [10.27]}
  tol: 0.01
  note: Printed 10.26.

- id: anti-alias-order-for-1-percent
  kind: anti_alias_order
  source: 'Tan & Jiang, Example 2.6'
  given: {fs: 40000, fc: 8000, f: 8000, max_percent: 1}
  expect: {order: 4, percent_by_order: [34.3, 8.82, 2.21, 0.55]}
  tol: 0.01

- id: sallen-key-3400hz
  kind: sallen_key
  source: 'Tan & Jiang, Section 2.2.1'
  given: {fc: 3400, c2_nf: 10}
  expect: {r_kohm: 6.62, c1_nf: 5.0}
  tol: 0.001

- id: hold-droop-8k
  kind: hold_droop
  source: 'Tan & Jiang, Example 2.7'
  given: {fs: 8000, f: [3400, 1000]}
  expect: {percent: [27.17, 2.55]}
  tol: 0.01

- id: anti-image-with-hold
  kind: anti_image_design
  source: 'Tan & Jiang, Example 2.8'
  given: {fs: 16000, hold: true, f_pass: 3000, pass_db: 2, f_stop: 13000, stop_db: 33}
  expect: {filter_pass_db: 1.49, filter_stop_db: 19.76, order_exact: 1.85, order: 2, fc: 3749.41, fc_from_stop: 4180.38}
  tol: 0.01
  note: 'The printed hold gain at 3000 Hz, 0.9484 (-0.46 dB), should be 0.9432 (-0.51 dB), and 13.24 dB is rounded to 13. Printed: 1.54, 20, 1.86, 2, 3714.23, 4121.30; the next case starts from the printed budget.'

- id: anti-image-from-printed-budget
  kind: anti_image_design
  source: 'Tan & Jiang, Example 2.8'
  given: {fs: 16000, hold: false, f_pass: 3000, pass_db: 1.54, f_stop: 13000, stop_db: 20}
  expect: {filter_pass_db: 1.54, filter_stop_db: 20, order_exact: 1.86, order: 2, fc: 3714.23, fc_from_stop: 4121.3}
  tol: 0.01

- id: flash-adc-3v
  kind: flash_adc
  source: 'Tan & Jiang, Section 2.3'
  given: {bits: 2, v_ref: 5, v_in: 3}
  expect: {code: '10'}
  tol: 0

- id: r2r-dac-code-10
  kind: r2r_dac
  source: 'Tan & Jiang, Section 2.3'
  given: {v_ref: 5, code: '10'}
  expect: {v_out: 2.5}
  tol: 1.0e-09
  note: With the 3 V of the flash case the error is -0.5 V.

- id: unipolar-3-bit-3v2
  kind: quantizer
  source: 'Tan & Jiang, Examples 2.9 and 2.10'
  given: {bits: 3, x_min: 0, x_max: 5, x: [3.2]}
  expect: {levels: 8, step: 0.625, index: [5], code: ['101'], xq: [3.125], error: [-0.075]}
  tol: 1.0e-09

- id: unipolar-3-bit-boundaries
  kind: quantizer
  source: 'Tan & Jiang, Table 2.1'
  given: {bits: 3, x_min: 0, x_max: 8, x: [0, 0.25, 0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.25, 8]}
  expect: {levels: 8, step: 1, index: [0, 0, 1, 2, 3, 4, 5, 6, 7, 7, 7], code: ['000', '000', '001', '010', '011', '100', '101', '110', '111', '111', '111'], xq: [0, 0, 1, 2, 3, 4, 5, 6, 7, 7, 7], error: [0, -0.25, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, -0.25, -1]}
  tol: 1.0e-09
  note: Step 1. Ties go up; the last input clips.

- id: bipolar-3-bit-boundaries
  kind: quantizer
  source: 'Tan & Jiang, Table 2.2'
  given: {bits: 3, x_min: -4, x_max: 4, x: [-5, -4, -3.5, -2.5, -1.5, -0.5, 0, 0.5, 1.5, 2.5, 3.25, 4]}
  expect: {levels: 8, step: 1, index: [0, 0, 1, 2, 3, 4, 4, 5, 6, 7, 7, 7], code: ['000', '000', '001', '010', '011', '100', '100', '101', '110', '111', '111', '111'], xq: [-4, -4, -3, -2, -1, 0, 0, 1, 2, 3, 3, 3], error: [1, 0, 0.5, 0.5, 0.5, 0.5, 0, 0.5, 0.5, 0.5, -0.25, -1]}
  tol: 1.0e-09
  note: 'Step 1. Ties go up, for negative inputs too; the first and last inputs clip.'

- id: snr-full-scale-sine-4-bit
  kind: snr_formula
  source: 'Tan & Jiang, Examples 2.11 and 2.13'
  given: {bits: 4, rms_over_peak: 0.70711}
  expect: {snr_db: 25.84}
  tol: 0.01

- id: snr-speech-4-bit
  kind: snr_formula
  source: 'Tan & Jiang, Examples 2.12 and 2.14'
  given: {bits: 4, rms_over_peak: 0.203}
  expect: {snr_db: 15.0}
  tol: 0.01
  note: The source measures 15.01 dB on a recording that is not available.

- id: snr-measured-sine-4-bit
  kind: snr_measured
  source: 'Tan & Jiang, Example 2.13'
  given: {bits: 4, x_min: -5, x_max: 5, amplitude: 4.5, f: 100, fs: 8000, samples: 161}
  expect: {snr_db: 25.78}
  tol: 0.01

- id: chain-1khz-tone
  kind: chain
  source: 'Tan & Jiang, Sections 2.2.1 and 2.2.2'
  given: {fs: 8000, fc: 3400, order: 2, f_in: 1000, f_out: [1000, 7000, 9000]}
  expect: {gain: [0.9673, 0.0318, 0.0152]}
  tol: 0.001
  note: Computed; the source prints no value.

- id: chain-5khz-tone-aliased
  kind: chain
  source: 'Tan & Jiang, Sections 2.2.1 and 2.2.2'
  given: {fs: 8000, fc: 3400, order: 2, f_in: 5000, f_out: [3000, 5000, 11000]}
  expect: {gain: [0.2597, 0.0829, 0.0085]}
  tol: 0.001
  note: Computed; the source prints no value.

- id: analog-first-order-step
  kind: analog_response
  source: 'Tan & Jiang, Examples B.11 and B.14'
  given: {num: [1], den: [1, 10], input: step, amplitude: 5, t: [0, 0.05, 0.1, 0.2, 0.5, 1]}
  expect: {y: [0.0, 0.1967, 0.3161, 0.4323, 0.4966, 0.5]}
  tol: 0.0001

- id: analog-first-order-impulse
  kind: analog_response
  source: 'Tan & Jiang, Example B.12'
  given: {num: [1], den: [1, 10], input: impulse, amplitude: 1, t: [0, 0.05, 0.1, 0.2, 0.5, 1]}
  expect: {y: [1.0, 0.6065, 0.3679, 0.1353, 0.0067, 0.0]}
  tol: 0.0001

- id: laplace-sine
  kind: analog_response
  source: 'Tan & Jiang, Example B.10a'
  given: {num: [10], den: [1, 0, 4], input: impulse, amplitude: 1, t: [0, 0.05, 0.1, 0.2, 0.5, 1]}
  expect: {y: [0.0, 0.4992, 0.9933, 1.9471, 4.2074, 4.5465]}
  tol: 0.0001

- id: laplace-damped-cosine
  kind: analog_response
  source: 'Tan & Jiang, Example B.10b'
  given: {num: [5, 15], den: [1, 6, 13], input: impulse, amplitude: 1, t: [0, 0.05, 0.1, 0.2, 0.5, 1]}
  expect: {y: [5.0, 4.282, 3.6303, 2.5274, 0.6028, -0.1036]}
  tol: 0.0001

- id: analog-stable
  kind: analog_poles
  source: 'Tan & Jiang, Example B.13a'
  given: {num: [1, 1], den: [1, 3.5, 8, 7.5]}
  expect: {zeros: [[-1, 0]], poles: [[-1.5, 0], [-1, 2], [-1, -2]], stability: stable}
  tol: 0.0001

- id: analog-marginal
  kind: analog_poles
  source: 'Tan & Jiang, Example B.13b'
  given: {num: [1, 1], den: [1, 2, 4, 8]}
  expect: {zeros: [[-1, 0]], poles: [[-2, 0], [0, 2], [0, -2]], stability: marginal}
  tol: 0.0001

- id: analog-unstable
  kind: analog_poles
  source: 'Tan & Jiang, Example B.13c'
  given: {num: [1, 1], den: [1, 1, 3, -5]}
  expect: {zeros: [[-1, 0]], poles: [[1, 0], [-1, 2], [-1, -2]], stability: unstable}
  tol: 0.0001

- id: first-order-steady-state
  kind: analog_steady_state
  source: 'Tan & Jiang, Example B.15'
  given: {num: [10], den: [1, 10], amplitude: 5, w: 10, phase_deg: 30}
  expect: {amplitude: 3.5355, phase_deg: -15}
  tol: 0.0001
  note: One line prints the gain as 1.4141 for 0.7071; the result is right.

# Reference values: multirate.
# `tol` is absolute and applies to every number in `expect`;
# strings and booleans must match exactly. Frequencies are in Hz, signals are zero before n = 0, and no
# filter has the make-up gain L. `tones` rows are [A, f, phase in degrees]: sum of A sin(2 pi f t + phase).
# Kinds (given -> expect):
#   resample              up, down (one of them is 1), h, x -> branches (polyphase split, zero-padded),
#                         y (zero-stuff, filter, keep samples 0, down, ...; ceil(len(x)*up/down) values)
#   rate-filter           fs (input rate), up, down, f_pass, ripple_db, atten_db
#                         -> filter_fs, f_stop, window, taps, cutoff
#   multistage            fs, factors, f_pass, delta_p, delta_s (absolute, whole chain)
#                         -> filter_fs, f_stop, window, taps, cutoff (each a list, one entry per stage)
#   hamming-lowpass       fs, taps, cutoff -> h (first half up to the centre tap; the rest mirrors it)
#   tone-resample         fs, tones, up, down, taps (Hamming lowpass at up*fs; 0 = no filter), cutoff, probe
#                         -> amplitude (2|DFT|/length at each probe frequency, over the output samples with
#                         0.1 s <= t < 0.2 s; the input starts at t = 0)
#   effective-bits        order (0 = no noise shaping), bits, fs, f_max -> bits, rounded
#   oversampling-rate     order, bits, target_bits, f_max -> fs
#   oversampling-snr      fs, tones, factor, order, zero_first (true: the first oversampled input is replaced
#                         by 0) -> plain_snr_db, snr_db; the experiment is that of graphs/multirate/oversampling_adc.yaml
#   undersampling-rate    carrier, bandwidth -> k, fs, reversed
#   undersampling-signal  carrier, fs, offset, tones, samples; x(t) = (offset + tones) cos(2 pi carrier t)
#                         -> sampled, recovered (sampled times (-1)^n if the spectrum is reversed, that is,
#                         if k = 2*carrier/fs is odd); t = n/fs from n = 0

- id: downsample-by-3
  kind: resample
  source: "Tan & Jiang, Section 11.1.1"
  given: {up: 1, down: 3, h: [1], x: [8, 7, 4, 8, 9, 6, 4, 2, -2, -5, -7, -7, -6, -4]}
  expect: {branches: [[1], [0], [0]], y: [8, 8, 4, -5, -6]}
  tol: 1.0e-9

- id: upsample-by-3
  kind: resample
  source: "Tan & Jiang, Section 11.1.2"
  given: {up: 3, down: 1, h: [1], x: [8, 8, 4, -5, -6]}
  expect: {branches: [[1], [0], [0]], y: [8, 0, 0, 8, 0, 0, 4, 0, 0, -5, 0, 0, -6, 0, 0]}
  tol: 1.0e-9

- id: polyphase-interpolator-4-taps
  kind: resample
  source: "Tan & Jiang, Example 11.5, Table 11.1"
  given: {up: 2, down: 1, h: [1, 2, 3, 4], x: [1, 10, 100]}
  expect: {branches: [[1, 3], [2, 4]], y: [1, 2, 13, 24, 130, 240]}
  tol: 1.0e-9
  note: "The example is symbolic; numbers were put into its table."

- id: polyphase-decimator-3-taps
  kind: resample
  source: "Tan & Jiang, Example 11.6, Table 11.2"
  given: {up: 1, down: 2, h: [1, 10, 100], x: [1, 2, 3, 4, 5, 6]}
  expect: {branches: [[1, 100], [10, 0]], y: [1, 123, 345]}
  tol: 1.0e-9
  note: "The example is symbolic; numbers were put into its table."

- id: decimator-filter-by-3
  kind: rate-filter
  source: "Tan & Jiang, Example 11.1"
  given: {fs: 6000, up: 1, down: 3, f_pass: 800, ripple_db: 0.02, atten_db: 50}
  expect: {filter_fs: 6000, f_stop: 1000, window: hamming, taps: 99, cutoff: 900}
  tol: 1.0e-6
  note: "Printed taps is 101: it rounds the transition 1/30 to 0.033 and gets 100. The exact quotient is 99. Measured attenuation: 49.5 dB with 99 taps, 53.5 dB with 101."

- id: interpolator-filter-by-3
  kind: rate-filter
  source: "Tan & Jiang, Example 11.2"
  given: {fs: 6000, up: 3, down: 1, f_pass: 800, ripple_db: 0.02, atten_db: 50}
  expect: {filter_fs: 18000, f_stop: 3000, window: hamming, taps: 27, cutoff: 1900}
  tol: 1.0e-6

- id: rational-filter-3-over-2
  kind: rate-filter
  source: "Tan & Jiang, Example 11.3"
  given: {fs: 6000, up: 3, down: 2, f_pass: 2500, ripple_db: 0.02, atten_db: 46}
  expect: {filter_fs: 18000, f_stop: 3000, window: hamming, taps: 119, cutoff: 2750}
  tol: 1.0e-6

- id: cd-interpolator-filter
  kind: rate-filter
  source: "Tan & Jiang, Section 11.1.4"
  given: {fs: 44100, up: 4, down: 1, f_pass: 16000, ripple_db: 0.02, atten_db: 50}
  expect: {filter_fs: 176400, f_stop: 22050, window: hamming, taps: 97, cutoff: 19025}
  tol: 1.0e-6
  note: "The source names the Hamming window directly; ripple_db and atten_db are set so as to select it."

- id: two-stage-decimator-by-30
  kind: multistage
  source: "Tan & Jiang, Example 11.4"
  given: {fs: 240000, factors: [10, 3], f_pass: 3400, delta_p: 0.05, delta_s: 0.005}
  expect: {filter_fs: [240000, 24000], f_stop: [20000, 4000], window: [hamming, hamming], taps: [49, 133], cutoff: [11700, 3700]}
  tol: 1.0e-6

- id: one-stage-decimator-by-30
  kind: multistage
  source: "Tan & Jiang, Example 11.4 (comparison)"
  given: {fs: 240000, factors: [30], f_pass: 3400, delta_p: 0.05, delta_s: 0.005}
  expect: {filter_fs: [240000], f_stop: [4000], window: [hamming], taps: [1321], cutoff: [3700]}
  tol: 1.0e-6

- id: anti-alias-taps-27
  kind: hamming-lowpass
  source: "Tan & Jiang, Section 11.1.1 simulation"
  given: {fs: 8000, taps: 27, cutoff: 1500}
  expect:
    h: [0.00074961181416, 0.00247663033476, 0.00146938649416, -0.00440446121505, -0.00910635730662, 0.0, 0.02035676831506,
        0.02233710562885, -0.01712963672810, -0.06376620649567, -0.03590670035210, 0.10660980550088, 0.29014909103794, 0.375]
  tol: 1.0e-12

- id: interpolation-taps-53
  kind: hamming-lowpass
  source: "Tan & Jiang, Section 11.1.2 simulation"
  given: {fs: 24000, taps: 53, cutoff: 3250}
  expect:
    h: [-0.00012783931504, 0.00069976044649, 0.00123831516738, 0.00100277549136, -0.00025059018468, -0.00203448515158,
        -0.00300830295487, -0.00174101657599, 0.00188598835011, 0.00578414933758, 0.00649330625041, 0.00177982369523,
        -0.00670672686935, -0.01319379342716, -0.01116855281442, 0.00123034314117, 0.01775600060894, 0.02614700427364,
        0.01594155162392, -0.01235169936557, -0.04334322148505, -0.05244745563466, -0.01951094855292, 0.05718573279009,
        0.15568416401644, 0.23851539047347, 0.27083333333333]
  tol: 1.0e-12

- id: decimate-by-2-aliasing
  kind: tone-resample
  source: "Tan & Jiang, Section 11.1.1 simulation"
  given: {fs: 8000, tones: [[5, 1000, 0], [1, 2500, 90]], up: 1, down: 2, taps: 0, cutoff: 0, probe: [1000, 1500]}
  expect:
    amplitude: [5.0000, 1.0000]
  tol: 1.0e-4
  note: "Computed; the source only plots the spectrum."

- id: decimate-by-2-filtered
  kind: tone-resample
  source: "Tan & Jiang, Section 11.1.1 simulation"
  given: {fs: 8000, tones: [[5, 1000, 0], [1, 2500, 90]], up: 1, down: 2, taps: 27, cutoff: 1500, probe: [1000, 1500]}
  expect:
    amplitude: [4.9784, 0.0001]
  tol: 1.0e-4
  note: "Computed; the source only plots the spectrum."

- id: interpolate-by-3-images
  kind: tone-resample
  source: "Tan & Jiang, Section 11.1.2 simulation"
  given: {fs: 8000, tones: [[5, 1000, 0], [1, 2500, 90]], up: 3, down: 1, taps: 0, cutoff: 0, probe: [1000, 2500, 5500, 7000, 9000, 10500]}
  expect:
    amplitude: [1.6667, 0.3333, 0.3333, 1.6667, 1.6667, 0.3333]
  tol: 1.0e-4
  note: "Computed; the source only plots the spectrum."

- id: interpolate-by-3-filtered
  kind: tone-resample
  source: "Tan & Jiang, Section 11.1.2 simulation"
  given: {fs: 8000, tones: [[5, 1000, 0], [1, 2500, 90]], up: 3, down: 1, taps: 53, cutoff: 3250, probe: [1000, 2500, 5500, 7000, 9000, 10500]}
  expect:
    amplitude: [1.6693, 0.3322, 0.0003, 0.0013, 0.0001, 0.0001]
  tol: 1.0e-4
  note: "Computed; the source only plots the spectrum."

- id: resample-3-over-8
  kind: tone-resample
  source: "Tan & Jiang, Section 11.1.3 simulation"
  given: {fs: 8000, tones: [[5, 1000, 0], [1, 2500, 90]], up: 3, down: 8, taps: 159, cutoff: 1250, probe: [1000, 500]}
  expect:
    amplitude: [1.6630, 0.0004]
  tol: 1.0e-4
  note: "Computed; the source only plots the spectrum."

- id: cd-interpolate-by-4
  kind: tone-resample
  source: "Tan & Jiang, Section 11.1.4 simulation"
  given: {fs: 44100, tones: [[5, 16000, 0]], up: 4, down: 1, taps: 97, cutoff: 19025, probe: [16000, 28100, 60100, 72200]}
  expect:
    amplitude: [1.2469, 0.0020, 0.0001, 0.0006]
  tol: 1.0e-4
  note: "Computed; the source only plots the spectrum."

- id: oversampling-14-to-16-bits
  kind: oversampling-rate
  source: "Tan & Jiang, Example 11.7"
  given: {order: 0, bits: 14, target_bits: 16, f_max: 20000}
  expect: {fs: 640000}
  tol: 1.0e-3
  note: "The printed working drops the factor 2 in the exponent; its result is right."

- id: oversampling-8-bit-80-mhz
  kind: effective-bits
  source: "Tan & Jiang, Example 11.8"
  given: {order: 0, bits: 8, fs: 80000000, f_max: 4000}
  expect: {bits: 14.64, rounded: 15}
  tol: 0.01
  note: "Only the rounded value is printed. One line of the solution says 80 kHz for 80 MHz."

- id: sigma-delta-first-order-2-bit
  kind: effective-bits
  source: "Tan & Jiang, Example 11.9"
  given: {order: 1, bits: 2, fs: 4000000, f_max: 4000}
  expect: {bits: 14.59, rounded: 15}
  tol: 0.01

- id: sigma-delta-second-order-1-bit
  kind: effective-bits
  source: "Tan & Jiang, Example 11.10"
  given: {order: 2, bits: 1, fs: 1000000, f_max: 4000}
  expect: {bits: 16.27, rounded: 16}
  tol: 0.01

- id: cd-14-bit-oversampled
  kind: effective-bits
  source: "Tan & Jiang, Section 11.4"
  given: {order: 0, bits: 14, fs: 176400, f_max: 22050}
  expect: {bits: 15.0, rounded: 15}
  tol: 0.01

- id: cd-14-bit-noise-shaped
  kind: effective-bits
  source: "Tan & Jiang, Section 11.4"
  given: {order: 1, bits: 14, fs: 176400, f_max: 22050}
  expect: {bits: 16.14, rounded: 16}
  tol: 0.01

- id: oversampling-by-4-snr
  kind: oversampling-snr
  source: "Tan & Jiang, Section 11.3.1 simulation"
  given: {fs: 1000, tones: [[1.5, 150, 0], [0.9, 175, 30], [0.6, 200, 45]], factor: 4, order: 0, zero_first: false}
  expect: {plain_snr_db: 14.30, snr_db: 20.68}
  tol: 0.01
  note: "Printed snr_db is 21.0."

- id: sigma-delta-by-8-snr-first-sample-dropped
  kind: oversampling-snr
  source: "Tan & Jiang, Section 11.3.2 simulation"
  given: {fs: 1000, tones: [[1.5, 150, 0], [0.9, 175, 30], [0.6, 200, 45]], factor: 8, order: 1, zero_first: true}
  expect: {plain_snr_db: 14.30, snr_db: 33.83}
  tol: 0.01
  note: "Matches the print. The loop that produced it never reads the first input sample."

- id: sigma-delta-by-8-snr
  kind: oversampling-snr
  source: "Tan & Jiang, Section 11.3.2 simulation"
  given: {fs: 1000, tones: [[1.5, 150, 0], [0.9, 175, 30], [0.6, 200, 45]], factor: 8, order: 1, zero_first: false}
  expect: {plain_snr_db: 14.30, snr_db: 36.71}
  tol: 0.01
  note: "Computed: the same run with the first sample kept."

- id: undersample-even-ratio
  kind: undersampling-rate
  source: "Tan & Jiang, Example 11.11(1)"
  given: {carrier: 16000, bandwidth: 4000}
  expect: {k: 4, fs: 8000, reversed: false}
  tol: 1.0e-6

- id: undersample-odd-ratio
  kind: undersampling-rate
  source: "Tan & Jiang, Example 11.11(2)"
  given: {carrier: 12000, bandwidth: 4000}
  expect: {k: 3, fs: 8000, reversed: true}
  tol: 1.0e-6

- id: undersample-fractional-ratio
  kind: undersampling-rate
  source: "Tan & Jiang, Example 11.11(3)"
  given: {carrier: 18000, bandwidth: 4000}
  expect: {k: 4, fs: 9000, reversed: false}
  tol: 1.0e-6

- id: undersample-am-96-khz-rate
  kind: undersampling-rate
  source: "Tan & Jiang, Section 11.5 simulation"
  given: {carrier: 96000, bandwidth: 4000}
  expect: {k: 24, fs: 8000, reversed: false}
  tol: 1.0e-6

- id: undersample-am-100-khz-rate
  kind: undersampling-rate
  source: "Tan & Jiang, Section 11.5 simulation"
  given: {carrier: 100000, bandwidth: 4000}
  expect: {k: 25, fs: 8000, reversed: true}
  tol: 1.0e-6

- id: undersample-am-99-khz-rate
  kind: undersampling-rate
  source: "Tan & Jiang, Section 11.5 simulation"
  given: {carrier: 99000, bandwidth: 4000}
  expect: {k: 24, fs: 8250, reversed: false}
  tol: 1.0e-6

- id: undersample-20-hz-carrier
  kind: undersampling-signal
  source: "Tan & Jiang, Section 11.5, case 1"
  given: {carrier: 20, fs: 4, offset: 0, tones: [[1, 1, 90]], samples: 8}
  expect:
    sampled: [1.0000, 0.0000, -1.0000, 0.0000, 1.0000, 0.0000, -1.0000, 0.0000]
    recovered: [1.0000, 0.0000, -1.0000, 0.0000, 1.0000, 0.0000, -1.0000, 0.0000]
  tol: 1.0e-4

- id: undersample-22-hz-carrier
  kind: undersampling-signal
  source: "Tan & Jiang, Section 11.5, case 2"
  given: {carrier: 22, fs: 4, offset: 0, tones: [[1, 0.5, 90]], samples: 8}
  expect:
    sampled: [1.0000, -0.7071, 0.0000, 0.7071, -1.0000, 0.7071, 0.0000, -0.7071]
    recovered: [1.0000, 0.7071, 0.0000, -0.7071, -1.0000, -0.7071, 0.0000, 0.7071]
  tol: 1.0e-4

- id: undersample-am-100-khz-signal
  kind: undersampling-signal
  source: "Tan & Jiang, Section 11.5 simulation"
  given: {carrier: 100000, fs: 8000, offset: 1, tones: [[0.8, 1000, 0]], samples: 8}
  expect:
    sampled: [1.0000, -1.5657, 1.8000, -1.5657, 1.0000, -0.4343, 0.2000, -0.4343]
    recovered: [1.0000, 1.5657, 1.8000, 1.5657, 1.0000, 0.4343, 0.2000, 0.4343]
  tol: 1.0e-4

- id: undersample-am-99-khz-signal
  kind: undersampling-signal
  source: "Tan & Jiang, Section 11.5 simulation"
  given: {carrier: 99000, fs: 8250, offset: 1, tones: [[0.8, 1000, 0]], samples: 8}
  expect:
    sampled: [1.0000, 1.5521, 1.7991, 1.6046, 1.0760, 0.5055, 0.2081, 0.3483]
    recovered: [1.0000, 1.5521, 1.7991, 1.6046, 1.0760, 0.5055, 0.2081, 0.3483]
  tol: 1.0e-4

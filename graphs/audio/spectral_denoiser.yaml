description: >-
  A denoiser that subtracts the spectrum of a steady noise from a short-time Fourier transform. The
  first `learn` seconds must hold the noise alone. A bin is turned down by `reduction` dB at most,
  as it is wherever its power is below `strength` times that of the noise.
defaults: {fs: 16000, duration: 1.5}
params:
  learn: 0.4
  strength: 2
  reduction: 20
  size: 2^round(log2(0.032 * fs))
  noise_frames: floor(4 * learn * fs / size)
checks:
  learn: learn * fs >= size
  strength: strength >= 0
  reduction: reduction >= 0
  size: size % 4 == 0
controls:
  learn: {range: [0.1, 2], unit: s}
  strength: [0, 6]
  reduction: {range: [0, 40], unit: dB}
inputs: {x: {default: noisy}}
outputs: [y]
show:
  x: {as: spectrogram, label: Noisy, size: 512, upto: 4000, range: 60}
  y: {as: spectrogram, label: Denoised, size: 512, upto: 4000, range: 60}
measures: {snr_before: "snr(clean, x)", snr_after: "snr(clean, y)"}
blocks:
  clean:   synthetic_vowel() * (t >= 0.5)
  noisy:   clean + noise(std=0.03)
  frames:  {type: frame, size: size, hop: size / 4, pad: 3 * size / 4, in: x}
  bins:    fft(window(frames, periodic=true), one_sided=true)
  power:   abs(bins)^2
  # This is the mean power of the frames of noise, without the first three, which are partly padding.
  profile: profile[n-1] + (n < noise_frames) / max(n - 2, 1) * (power - profile[n-1])
  # Smoothing the power keeps chance peaks of the noise from coming through as short tones.
  gain:    max(1 - strength * profile / max(one_pole(power, pole=0.6), 1e-30), 10^(-reduction / 20))
  pieces:  window(ifft(gain * bins, one_sided=true), periodic=true)
  # The squares of the overlapping Hann windows add up to 1.5.
  joined:  overlap_add(pieces, hop=size / 4) / 1.5
  y:       {type: advance, length: 3 * size / 4, in: joined}

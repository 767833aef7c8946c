description: >-
  Add white noise to a signal, and remove it by a threshold on the wavelet coefficients. For a
  recording that is noisy already, set `noise` to 0.
defaults: {fs: 8000, samples: 5 * block - 1}
params: {noise: 0.01, threshold: 0.03, soft: false, block: 1024, wavelet: D8, levels: null}
aliases: {size: block}
inputs: {x: {default: tone}}
outputs: {y: denoiser, noisy: noisy}
show:
  x: {plot: false}
  noisy: {stop: block / fs}
  y: {label: denoised, over: noisy}
  before: {signal: noisy, minus: x, label: error before, stop: block / fs}
  after: {signal: y, minus: x, label: error after, over: before}
measures:
  noisy_snr_db: snr(x, noisy)
  snr_db: snr(x, y)
  zeroed: 1 - mean('denoiser/kept/large')
blocks:
  tone: {type: cosine, frequency: 40, amplitude: 0.1}
  hiss: {type: noise, std: noise}
  noisy: {type: add, in: [x, hiss]}
  denoiser:
    type: wavelet_denoise
    threshold: threshold
    soft: soft
    size: block
    wavelet: wavelet
    levels: levels
    in: noisy

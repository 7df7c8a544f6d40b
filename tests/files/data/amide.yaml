# Water, amide protons and a semisolid pool at 3 T, in the layout of pulseq-cest.
water_pool: {f: 1.0, t1: 1.25, t2: 0.08}

cest_pool:
  amide:
    f: 72e-3 / 111   # 72 mM of protons, in 111 M
    t1: 1.0
    t2: 0.1
    k: 50
    dw: 3.5

mt_pool: {f: 0.05, r1: 1, r2: 1e5, k: 25, dw: -2, lineshape: 'SuperLorentzian'}

b0: 3
gamma: 267.5153
b0_inhom: 0.0
rel_b1: 1
reset_init_mag: True
scale: 1
max_pulse_samples: 300

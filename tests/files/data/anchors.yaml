# Two pools that share their relaxation by an anchor, in a scanner that is not ideal.
solute: &solute {t1: 1, t2: 0.0625}
water_pool: {t1: 2, t2: 0.125}
cest_pool:
  amide: {<<: *solute, f: 0.001, k: 30, dw: 3.5}
  NOE für Fett: {<<: [*solute], f: 0.004, k: 16, dw: -3.5}
b0: 7
gamma: 250
b0_inhom: 0.125
rel_b1: 0.75
scale: 0.5
reset_init_mag: no

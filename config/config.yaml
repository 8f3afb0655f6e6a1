# Only what differs from the defaults; docs/settings.md lists every setting.

# The demo's recordings, generated under results/synthetic. A real study needs none of this.
synthetic:
  rat1: {kind: ecog, seed: 1, duration_s: 1500}
  rat2: {kind: ecog, seed: 2, duration_s: 1500}
  rat3: {kind: ecog, seed: 3, duration_s: 1500}
  cell1: {kind: intracellular, seed: 4, duration_s: 90}
  cell2: {kind: intracellular, seed: 5, duration_s: 90}
  cell3: {kind: intracellular, seed: 6, duration_s: 90, slowing: 5}
  cell4: {kind: intracellular, seed: 7, duration_s: 90, slowing: 5}

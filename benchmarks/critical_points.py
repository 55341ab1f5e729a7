"""How often the 90% intervals of critical_point hold the exact values."""

import networkx as nx
import numpy as np

import hubspread as hs

TRIALS = 50
NAMES = "threshold", "size_exponent", "width_exponent"


def on_random_networks(seed):
    network, model = hs.ErdosRenyi([1000, 3000, 9000, 27000], 4), np.linspace(0.2, 0.3, 13)
    return hs.outbreak_sizes(network, hs.DiscreteSIR(model), runs=8, networks=40, seed=seed)


def on_lattices():
    graphs = [nx.grid_2d_graph(side, side, periodic=True) for side in (16, 32, 64, 128)]
    networks, model = [*map(hs.as_network, graphs)], hs.DiscreteSIR(np.linspace(0.45, 0.55, 13))
    return lambda seed: [hs.outbreak_sizes(x, model, runs=600, seed=seed) for x in networks]


def sis_on_regular_networks(seed):
    model, options = hs.SIS(np.linspace(0.335, 0.36, 7), 1), {"runs": 1, "networks": 8}
    sources = [
        hs.ConfigurationModel([4] * n, n, pairing="simple") for n in (500, 1500, 4500, 13500)
    ]
    return [hs.endemic_state(source, model, seed=seed, **options) for source in sources]


def coverage(title, simulate, exact):
    fits = [hs.analysis.critical_point(simulate(seed)) for seed in range(TRIALS)]
    for name, value in zip(NAMES, exact, strict=True):
        found, errors = (np.array([fit[name + end] for fit in fits]) for end in ("", "_se"))
        covered = np.mean(abs(found - value) < 1.645 * errors)
        print(
            f"{title}, {name}: {covered:.0%} of {TRIALS} intervals hold {value:.4g}; mean "
            f"{found.mean():.4f}, scatter {found.std():.4f}, median error {np.median(errors):.4f}",
            flush=True,
        )


def main():
    coverage("Random networks", on_random_networks, (1 / 4, 1 / 3, 1 / 3))
    coverage("Square lattices", on_lattices(), (1 / 2, 43 / 48, 3 / 8))
    fit = hs.analysis.critical_point(sis_on_regular_networks(1))
    found = ", ".join(f"{name} {fit[name]:.3f} +- {fit[name + '_se']:.3f}" for name in NAMES)
    print(f"SIS on random regular networks, whose exponents are both 1/2: {found}")


if __name__ == "__main__":
    main()

"""One row for each feature: a function of the `Inputs`, or a command line in their folder."""

import numpy as np

import hubspread as hs
from hubspread import theory

ONE = {"seed": 1, "workers": 1}
FEW = {"runs": 50, "start": hs.LargestHub(), **ONE}
SIR, SEIR, DISCRETE = hs.SIR(0.4, 4), hs.SEIR(0.4, 2, hs.Gamma(4, 2)), hs.DiscreteSIR(0.6)
CURVE = hs.DiscreteSIR(np.linspace(0, 1, 50))
FLU, PLANS = hs.read_disease("example:silent-cases"), hs.read_plans("example:school")
FINDING = [hs.SymptomTesting(0.5, delay=1), hs.Isolation(7)]
QUARANTINE = hs.Quarantine(0.3, delay=1, tracing=0.5)
COUNTS = {"cases": "counts.csv", "unknown": {"rate": (0.01, 1)}}


def sizes(model, *measures, **options):
    return lambda x: hs.outbreak_sizes(x.net, model, measures, **FEW | options)


def drawn(exponent, **options):
    return lambda x: hs.ConfigurationModel(hs.PowerLaw(exponent, 2), x.size, **options).sample(1)


def population(*layers):
    named = {f"layer {number}": layer for number, layer in enumerate(layers)}
    return lambda x: hs.epidemic_curves(hs.Population("nodes.csv", named), SIR, runs=5, **ONE)


def reconstruction(x):
    model = hs.SEIR(0.3 / x.net.degrees.max(), 2, 4)  # chains mix slowly if many cases are hidden
    return hs.reconstruct(x.net, model, cases="pair.csv", today=5, samples=100, **ONE)


def passing(formula, *given):
    return lambda x: formula(x.net, *given, method="message-passing")


IN_PYTHON = {
    "read csv": lambda x: hs.read_network("net.csv", nodes="nodes.csv"),
    "read graphml": lambda x: hs.read_network("net.graphml"),
    "read npz": lambda x: hs.read_network("net.npz"),
    "read contacts": lambda x: hs.read_contacts("contacts.csv", unit="d"),
    "read cases": lambda x: hs.read_cases("cases.csv"),
    "write csv": lambda x: hs.write_network(x.net, "copy.csv"),
    "write graphml": lambda x: hs.write_network(x.net, "copy.graphml"),
    "to and from networkx": lambda x: hs.as_network(x.net.to_networkx()),
    "to and from scipy": lambda x: hs.as_network(x.net.to_scipy()),
    "largest component": lambda x: x.net.largest_component(),
    "erased pairing": drawn(2.1),
    "simple pairing": drawn(2.1, pairing="simple"),
    "rewiring": lambda x: hs.Rewired(x.net).sample(1),
    "generate_people": lambda x: hs.generate_people(x.size, seed=1),
    "population, roster": population(hs.Groups("class", days="Mon-Fri"), hs.Groups(contacts=4)),
    "population, mixing": population(hs.Mixing("age", [[3, 4], [1, 5]], bands=[0, 18])),
    "network family": lambda x: hs.outbreak_sizes(hs.NetworkFamily([x.net] * 2), SIR, **FEW),
    "sizes, discrete": sizes(DISCRETE),
    "sizes, in lanes": sizes(SIR, runs=1024),
    "sizes, curve": sizes(CURVE, start=None),
    "sizes, by class": sizes(SIR, by="class"),
    "sizes, synergy": sizes(hs.Synergy(0.4, 0.8)),
    "sizes, dose response": sizes(hs.DoseResponse([0.4, 0.6, 0.9])),
    "sizes, threshold model": sizes(hs.ThresholdModel(0.2)),
    "sizes, cascade": sizes(hs.IndependentCascade("degree")),
    "sizes, own disease": sizes(FLU),
    "sizes, prompt quarantine": sizes(DISCRETE, hs.Quarantine(0.02)),
    "sizes, late quarantine": sizes(SEIR, QUARANTINE),
    "sizes, random vaccination": sizes(SIR, hs.RandomVaccination(0.2)),
    "sizes, targeted vaccination": sizes(SIR, hs.TargetedVaccination(0.02)),
    "sizes, acquaintances": sizes(SIR, hs.AcquaintanceVaccination(0.1)),
    "sizes, rollout": sizes(SIR, hs.RandomVaccination(0.5, per_day=20, among={"role": "pupil"})),
    "sizes, ring": sizes(SIR, QUARANTINE, hs.RingVaccination(0.5)),
    "sizes, distancing": sizes(SIR, hs.Distancing(0.7, 3, 20)),
    "sizes, screening": sizes(SIR, hs.Screening(7, specificity=0.99), hs.Isolation(7), runs=5),
    "sizes, tracing": sizes(SIR, *FINDING, hs.Tracing(0.3, 2, leak=0.5), runs=5),
    "sizes, tracing to depth 2": sizes(
        SIR, *FINDING, hs.Tracing(0.3, 2, depth=2, leak=0.5), runs=5
    ),
    "sizes, contact testing": sizes(
        SIR, *FINDING, hs.Tracing(0.5, 7), hs.ContactTesting(2), hs.Capacity(tests=50), runs=5
    ),
    "sizes, closure": sizes(SIR, *FINDING, hs.GroupClosure("class", 7, leak=0.5)),
    "sizes, timed contacts": lambda x: hs.outbreak_sizes(x.contacts, hs.SIR(3, 4), **FEW),
    "compare_measures": lambda x: hs.compare_measures(x.net, DISCRETE, [0, 0.1], **FEW),
    "compare_plans": lambda x: hs.compare_plans(x.net, SEIR, PLANS, **FEW | {"runs": 5}),
    "best_plan": lambda x: hs.best_plan(x.net, SEIR, PLANS, **FEW),
    "choose_nodes, vaccinate": lambda x: hs.choose_nodes(x.net, SIR, n=10, runs=50, **ONE),
    "choose_nodes, seed": lambda x: hs.choose_nodes(x.net, SIR, n=10, aim="seed", runs=50, **ONE),
    "required_effort": lambda x: hs.required_effort(x.net, SIR, runs=100, **ONE),
    "longest_delay": lambda x: hs.longest_delay(x.net, SIR, hs.Quarantine(0.9), runs=100, **ONE),
    "infection_times": lambda x: hs.infection_times(x.net, hs.SI(), **FEW),
    "infection_times, measure": lambda x: hs.infection_times(x.net, SEIR, QUARANTINE, **FEW),
    "arrival_times": lambda x: hs.arrival_times(x.net, hs.SI(), **FEW),
    "node_risks": lambda x: hs.node_risks(x.net, SIR, runs=50, **ONE),
    "node_risks, until": lambda x: hs.node_risks(x.net, SIR, until=2, runs=1, **ONE),
    "epidemic_curves": lambda x: hs.epidemic_curves(x.net, SEIR, **FEW),
    "epidemic_curves, by role": lambda x: hs.epidemic_curves(x.net, SEIR, by="role", **FEW),
    "endemic_state": lambda x: hs.endemic_state(x.net, hs.SIS(0.4, 4), runs=2, **ONE),
    "secondary_cases": lambda x: hs.secondary_cases(x.net, SEIR, **FEW),
    "to_table": lambda x: hs.to_table(hs.arrival_times(x.net, SIR, **FEW)),
    "simulate": lambda x: hs.simulate(x.net, SEIR, start=hs.LargestHub(), seed=1).to_dataframe(),
    "fit": lambda x: hs.fit(x.net, SIR, **COUNTS, samples=50, runs=1000, **ONE),
    "reconstruct": reconstruction,
    "reconstruct, and go on": lambda x: hs.epidemic_curves(
        x.net, reconstruction(x), start=hs.Today(), runs=50, **ONE
    ),
    "theory, final size": lambda x: theory.final_size(x.net, CURVE),
    "theory, rate for an R0": lambda x: theory.epidemic.rate_for(x.net, 1.5, 4),
    "theory, R0 on contacts": lambda x: theory.reproduction_number(x.contacts, hs.SIR(3, 4)),
    "theory, endemic threshold": lambda x: theory.epidemic.endemic_threshold(x.net),
    "theory, passing threshold": passing(theory.threshold),
    "theory, passing size": passing(theory.final_size, DISCRETE),
    "theory, timing": lambda x: theory.mean_infection_time(x.net, hs.SI(), sizes=[10, 100]),
}

_RUN = "--runs 20 --seed 1 --workers 1"
_SIR = f"net.npz --rate 0.4 --infectious-period 4 {_RUN}"
COMMANDS = [
    "info net.csv --nodes nodes.csv",
    "generate power-law:exponent=2.7,k_min=2,nodes={n} -o drawn.csv --seed 1",
    "theory net.npz --transmissibility 0.6",
    f"timing net.npz {_RUN}",
    f"contain {_SIR}",
    f"synergy net.npz --boosted 0.8 {_RUN}",
    f"epidemic {_SIR} --detection 0.5",
    "endemic net.npz --rate 0.4 --infectious-period 4 --runs 2 --seed 1 --workers 1",
    f"contagion net.npz --share 0.2 --index-fraction 5% {_RUN}",
    "critical erdos-renyi:mean_degree=4 --sizes 100,200,{n} --transmissibility 0.1:0.4:11 " + _RUN,
    f"secondary {_SIR}",
    "reconstruct net.npz --cases pair.csv --rate 0.0001 --today 5 --samples 100 --seed 1",
    f"compare {_SIR} --plans example:school",
    f"choose {_SIR} --n 10",
    "fit net.npz --cases counts.csv --unknown rate=0.01:1 --samples 50 --runs 1000 --seed 1",
    f"report {_SIR} -o report.html",
]

FEATURES = IN_PYTHON | {f"hubspread {line.split()[0]}": line for line in COMMANDS}
#: Their answer itself takes an outbreak from every node, or a visit to all pairs around a hub.
QUADRATIC = {"node_risks, until", "sizes, tracing to depth 2"}

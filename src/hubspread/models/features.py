"""What a model, a measure or a network asks of the code that simulates it."""

from enum import Flag, auto


class Feature(Flag):
    """An engine lists those that it handles, so a new one is refused until some engine does."""

    # Of a model.
    GENERATIONS = auto()
    CONTINUOUS_TIME = auto()
    LATENCY = auto()
    RECOVERY = auto()
    REINFECTION = auto()
    ENDLESS = auto()  # an outbreak need not end
    OWN_RULES = auto()
    REINFORCEMENT = auto()
    SHARE_OF_NEIGHBOURS = auto()  # decides whether a node adopts
    LINK_CHANCES = auto()  # it gives each link a chance of its own
    # Of a measure.
    VACCINATION = auto()  # before the outbreak
    DETECTION = auto()
    LIMITED_RESPONSE = auto()  # a quarantine that is late, traces only some, or ends
    DISTANCING = auto()  # of all links alike, at times that are known beforehand
    SELECTIVE_DISTANCING = auto()  # any other
    CASE_FINDING = auto()  # testing, and the responses to it
    ROLLOUT = auto()  # a vaccination that is leaky, or takes place during the outbreak
    # Of a network.
    WEIGHTS = auto()
    DIRECTION = auto()
    LAZY_PAIRING = auto()
    TIMED_CONTACTS = auto()
    WEEKDAYS = auto()  # a layer transmits only on some days of the week
    # Of a block of runs.
    LANES = auto()  # its runs may be made many at a time, from other random numbers
    # Of a question.
    STARTING_STATES = auto()
    MEMORYLESS = auto()  # SIS with an exponential period, where only means over time are wanted
    BREAKDOWN = auto()  # counts by group, by layer, or of those who enter each state


PLAIN = Feature(0)

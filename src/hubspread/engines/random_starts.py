"""Where on the clock a run with ``start_time="random"`` began."""

from ..base.compiling import kernel
from ..base.streams import uniform
from ..kernels.batch import START_TIME, Batch, stream
from ..networks.network import Network
from ..networks.timeline import TimedNetwork


def random_start_time(network: Network, batch: Batch) -> float:
    """The time of the contacts, or in the week, that the batch's first run draws."""
    first, last = 0.0, 7.0
    if isinstance(network, TimedNetwork):
        period = network.contacts.repeat
        first, last = (0.0, period) if period else network.contacts._span
    return first + (last - first) * _share_of_range(batch)


@kernel
def _share_of_range(batch: Batch) -> float:
    return float(uniform(stream(batch, 0, START_TIME), 0))

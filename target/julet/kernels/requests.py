"""Where a search and a scorer meet."""

from julet.kernels.viper import ptr8, ptr16


class Requests:
    """All that a search knows of the acoustic model: it lists states, and a scorer fills in their costs."""

    count: int
    states: ptr16
    listed: ptr8  # for each state, whether it is in `states`; the scorer clears it
    costs: ptr16  # for each state; those not listed hold stale values

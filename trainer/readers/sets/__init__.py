"""Public data sets, by name. To add one, write a module here with a `DataSet`, and add it to `SETS`."""

from . import (
    dsa,
    empatica,
    fallalld,
    geotecinit,
    hapt,
    ichi14,
    journeys,
    oxford,
    pebble,
    qrowd,
    selfback,
    sisfall,
    umafall,
    watch,
    wisdm,
)

_ACTIVITIES = (hapt.SET, watch.SET, selfback.SET, wisdm.SET, dsa.SET, geotecinit.SET)
_STEPS = (oxford.SET, pebble.SET)
_FALLS = (umafall.SET, sisfall.SET, fallalld.SET)
_DAILY_LIFE = (empatica.NURSES, empatica.STRESS_PREDICT, ichi14.SET, qrowd.SET, journeys.SET)
SETS = {data.name: data for data in _ACTIVITIES + _STEPS + _FALLS + _DAILY_LIFE}

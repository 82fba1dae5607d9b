"""Public data sets, by name. To add one, write a module here with a `DataSet`, and add it to `SETS`."""

from . import dsa, hapt, oxford, selfback, sisfall, umafall, watch, wisdm

SETS = {module.SET.name: module.SET for module in (hapt, watch, selfback, wisdm, dsa, umafall, oxford, sisfall)}

"""Field records that ran until a set number of failures, among several that are measured.

One such record alone has the exact distribution Gamma(x) ÷ exposure for both of its limits. But
x ÷ exposure is then too high on average, and in a sum of many this bias outgrows the spread. So
the favourable end takes one failure from each record but the largest. The adverse end keeps its
added failure, as for records that ended at a set time.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fuzzyfw.plugin import Array, FieldRecord, FuzzyParameter, floats
from fuzzyfw_plugins.sampling import quantiles
from fuzzyfw_plugins.sampling.simulation import Simulation


class StoppedRecords:
    """Finds those records among the `measured` parameters.

    Attributes
    ----------
    measured : dict
        The parameters, with each such record in the form of one that ended at a set time.
    """

    def __init__(self, measured: Mapping[str, FuzzyParameter]) -> None:
        self.measured, self._records = dict(measured), dict[int, FieldRecord]()
        for column, (name, parameter) in enumerate(measured.items()):
            record = parameter.origin.evidence
            if len(measured) > 1 and isinstance(record, FieldRecord) and record.stopped_at_failure:
                self._records[column] = record = replace(record, stopped_at_failure=False)
                origin = replace(parameter.origin, evidence=record)
                self.measured[name] = parameter._replace(origin=origin)

    def with_fewer_failures(
        self,
        simulation: Simulation,
        case: int,
        tables: Array,
        pattern: Array,
        held: Mapping[str, Array],
    ) -> Array:
        """Return `tables[scenario, parameter, entry]`, with the failures taken away.

        That concerns the records on their side of few failures, which `pattern` tells. The largest
        is the one that weighs most in a result, so each result may need a scenario of its own.
        """
        parameters, fewer = [*self.measured.values()], {}
        for column, record in self._records.items():
            origin = parameters[column].origin
            if (pattern[column] > 0) == origin.complemented:
                one_less = replace(origin, evidence=replace(record, failures=record.failures - 1))
                parameter = parameters[column]._replace(origin=one_less)
                domain = simulation.system.parameters[[*self.measured][column]]
                table = quantiles.from_evidence(parameter, case, "middle")
                fewer[column] = quantiles.clipped(table, domain)[0]
        if len(fewer) < 2:
            return tables
        columns = np.array([*fewer])
        lowered = tables.copy()
        lowered[:, columns] = floats([*fewer.values()])
        scenarios = []
        for largest in self._largest(simulation, tables[0], columns, held):
            scenarios.append(lowered.copy())
            scenarios[-1][:, largest] = tables[:, largest]
        return np.concatenate(scenarios)

    def _largest(
        self, simulation: Simulation, table: Array, columns: Array, held: Mapping[str, Array]
    ) -> list[int]:
        """Return each of these columns whose record weighs most in some result."""
        points = np.tile((table @ quantiles.WEIGHTS)[:, None], columns.size + 1)
        parameters = [*self.measured.values()]
        for point, column in enumerate(columns.tolist()):
            unfailing = float(parameters[column].origin.complemented)
            points[column, point] += 0.01 * (unfailing - points[column, point])
        values = {name: x[None, None] for name, x in zip(self.measured, points, strict=True)}
        values |= {name: np.full((1, 1, columns.size + 1), x[-1]) for name, x in held.items()}
        results = simulation.evaluate(values)[0]
        effects = np.nan_to_num(np.abs(results[:, :-1] - results[:, -1:]))
        matters = effects.any(axis=1) | ~effects.any()
        return sorted(set(columns[effects[matters].argmax(axis=1)].tolist()))

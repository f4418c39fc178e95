"""All that is read from a workbook, once, for every section to use."""

from xlreliability.reports.reading.charts import Charts
from xlreliability.reports.reading.checks import find_checks
from xlreliability.reports.reading.faults import find_faults
from xlreliability.reports.reading.labels import Labels
from xlreliability.reports.reading.survey import Survey


class Findings:
    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.labels = Labels(survey)
        self.charts = Charts(survey)
        self.checks = find_checks(survey, self.labels, self.charts.curves)
        self.faults = find_faults(survey, self.charts.cells)

"""The zones and lanes of a mission: the site's own, and those that are set while it runs."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.maps import MapMetric
from cmrta_ros.model import InputError, InputWarning, Metric, SiteRules, StraightLines, Zone, checks
from cmrta_ros.model.errors import did_you_mean
from cmrta_ros.model.metric import MetricWithRules
from cmrta_ros.model.site_rules import checked_zones

_ALERT = "zones"


@dataclass(frozen=True)
class LiveZones:
    """What has been changed while the mission runs. The state file keeps it.

    Attributes:
        zones: Each is added to the site's own, or takes the place of the one with its id.
        disabled: The ids of the site's own zones that are lifted.
    """

    zones: tuple[Zone, ...] = ()
    disabled: tuple[str, ...] = ()

    def laid_over(self, site: SiteRules) -> SiteRules:
        """Return the rules in force. Raises InputError if they are over a limit."""
        if not (self.zones or self.disabled):
            return site
        zones = {zone.id: zone for zone in site.zones if zone.id not in self.disabled}
        zones |= {zone.id: zone for zone in self.zones}
        return replace(site, zones=tuple(zones.values()))


class SiteZones:
    """Lays the rules over each metric that the mission is given.

    The site's own rules are those of `set_site`, or without any, those that the metric came with.

    Attributes:
        live: The changes to them, at first those that were `stored`.
        rules: The rules in force, or that will be once there is a map.
        metric: The distances to plan by. It is replaced only if the rules or the map change.
    """

    def __init__(self, alerts: Alerts, stored: LiveZones) -> None:
        self.live = stored
        self.rules = SiteRules()
        self.metric: Metric = StraightLines()
        self._alerts = alerts
        self._given: Metric = self.metric
        self._site = SiteRules()
        self._update()

    def set_metric(self, metric: Metric) -> None:
        before = self.metric
        self._given = self.metric = metric
        self._update(before)

    def set_site(self, rules: SiteRules) -> None:
        self._site = rules
        self._update()

    def set_live(self, zones: Sequence[Zone], disabled: Iterable[str] = ()) -> None:
        """Replace all earlier changes. Raises InputError, and then changes nothing."""
        ids = tuple(sorted(checks.labels(disabled, "disabled")))
        live, site = LiveZones(checked_zones(zones), ids), self._own_rules()
        known = [zone.id for zone in site.zones]
        if unknown := set(ids).difference(known, self.live.disabled):
            name = min(unknown)
            raise InputError(f"the site has no zone {name!r} to lift{did_you_mean(name, known)}")
        before, after = self.rules.zones, live.laid_over(site).zones
        self.live = live
        self._update()
        ids_after = {zone.id for zone in after}
        for zone in after:
            if zone not in before:
                self._alerts.log(f"{zone.label} is set, as {zone.kind}")
        for zone in before:
            if zone.id not in ids_after:
                self._alerts.log(f"{zone.label} is lifted")

    def _own_rules(self) -> SiteRules:
        return self._site or _rules_of(self._given)

    def _update(self, before: Metric | None = None) -> None:
        """Lay the rules over the given metric. It keeps what it can of the one in use `before`."""
        before, notes = before or self.metric, []
        try:
            self.rules = self.live.laid_over(self._own_rules())
        except InputError as error:
            # The site's own zones have grown since the others were set.
            self.rules = self._own_rules()
            notes.append(f"the zones that were set while the mission ran are not kept to: {error}")
        if isinstance(self._given, MetricWithRules):
            if self.rules != _rules_of(self.metric):
                with warnings.catch_warnings():
                    # They become an alert instead.
                    warnings.simplefilter("ignore", InputWarning)
                    self.metric = self._given.with_rules(self.rules)
            known = self._given.warnings
            if isinstance(self.metric, MetricWithRules):
                notes += [message for message in self.metric.warnings if message not in known]
        elif self.rules:
            notes.append("zones and lanes are not kept to until there is a map")
        if self.metric is not before and isinstance(self.metric, MapMetric):
            self.metric.reuse(before)
        if notes:
            self._alerts.set(_ALERT, "; ".join(notes))
        else:
            self._alerts.clear(_ALERT)


def _rules_of(metric: Metric) -> SiteRules:
    return metric.rules if isinstance(metric, MetricWithRules) else SiteRules()

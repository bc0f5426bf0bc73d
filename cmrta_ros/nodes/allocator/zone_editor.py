"""From a request of `set_zones`, which names changes, to the mission's command."""

from collections.abc import Sequence

from cmrta_ros import srv
from cmrta_ros.files.diagnostics import join_capped, quote
from cmrta_ros.mission import commands
from cmrta_ros.model import InputError, Zone, checks
from cmrta_ros.nodes.common.conversions.site import zone_from_message


def zones_command(
    request: srv.SetZones.Request, present: Sequence[Zone], of_file: Sequence[Zone]
) -> commands.SetZones:
    """Return the command that changes the `present` zones as asked. Raises InputError.

    A zone that is as the problem file has it stays the file's, and so follows later edits of that.
    """
    checks.unique((zone.id for zone in request.zones), "the id of a zone")
    given = {message.id: zone_from_message(message) for message in request.zones}
    before, removed = {zone.id: zone for zone in present}, set(request.remove)
    if both := removed & given.keys():
        raise InputError(f"zone {quote(min(both))} is both set and removed")
    if unknown := removed - before.keys():
        known = f"there are {join_capped([*map(quote, before)])}" if before else "there are none"
        raise InputError(f"zone {quote(min(unknown))} is not known ({known})")
    kept = {} if request.replace_all else {i: z for i, z in before.items() if i not in removed}
    wanted, file_zones = kept | given, set(of_file)
    return commands.SetZones(
        [zone for zone in wanted.values() if zone not in file_zones],
        [zone.id for zone in of_file if zone.id not in wanted],
    )

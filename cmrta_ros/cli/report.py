"""`cmrta report`."""

import argparse

from cmrta_ros.cli import exit_status
from cmrta_ros.cli.shift_picture import save_shift_picture
from cmrta_ros.common.terminal import show
from cmrta_ros.files.output import check_not_input, check_output, write_whole
from cmrta_ros.mission import read_report
from cmrta_ros.model import InputError
from cmrta_ros.reports.shift_export import shift_as_csv, shift_as_json
from cmrta_ros.reports.shift_report import shift_report
from cmrta_ros.viz.plot import PLOT_SUFFIXES


def run(arguments: argparse.Namespace) -> int:
    """Print the shift in a state file, save what the flags ask for, and return the status."""
    prints_csv = arguments.csv is True
    csv_file = None if prints_csv else arguments.csv
    if prints_csv and arguments.json:
        raise InputError("--json and --csv cannot both be printed: give --csv a file")
    for path, suffixes in ((csv_file, (".csv",)), (arguments.plot, PLOT_SUFFIXES)):
        if path:
            check_not_input(path, [arguments.state_file])
            check_output(path, suffixes)
    shift = read_report(arguments.state_file)
    if arguments.json:
        show(shift_as_json(shift))
    elif prints_csv:
        show(shift_as_csv(shift).removesuffix("\n"))
    else:
        show(shift_report(shift, full=arguments.full))
    if csv_file:
        write_whole(csv_file, shift_as_csv(shift).encode("utf-8-sig", "backslashreplace"))
    if arguments.plot:
        save_shift_picture(arguments.plot, shift)
    return exit_status.SUCCESS

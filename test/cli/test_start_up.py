import subprocess
import sys


def test_solving_on_straight_lines_loads_nothing_for_maps_missions_or_pictures(tmp_path):
    stops = tmp_path / "stops.csv"
    stops.write_text("id,x,y\nhome,0,0\na,1,0\nb,0,1\n")
    program = (
        "import sys; from cmrta_ros.cli.main import main; "
        f"assert main(['solve', {str(stops)!r}, '--robots', '2', '--iterations', '1', '--json'])"
        " == 0; "
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert "cmrta_ros.routing" in loaded.split()
    ours = ("maps", "protocol", "viz.summary", "files.documents.reader")
    others = ("scipy", "matplotlib", "PIL", "yaml", "tqdm", "importlib.metadata")
    unwanted = {*(f"cmrta_ros.{name}" for name in ours), *others}
    assert not unwanted.intersection(loaded.split())

from benchmarks.simulation import fleet_size


def test_the_fleet_size_benchmark_drives_every_fleet(tmp_path, capsys):
    picture = tmp_path / "sizes.png"
    fleet_size.main(["--robots=2", "--targets=3", "--seeds=1", f"--picture={picture}"])
    rows = [line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines()[2:]]
    assert [(row[0], *row[-3:]) for row in rows] == [("1", "3", "0", "0"), ("2", "3", "0", "0")]
    assert picture.exists()

from cmrta_ros.common.alerts import Alerts


def test_an_alert_is_logged_once_and_stands_until_it_is_cleared():
    alerts = Alerts()
    for text in ("no map", "no map", "a bad map"):
        alerts.set("map", text)
    assert [message.text for message in alerts.take_messages()] == ["no map", "a bad map"]
    assert (alerts.active, alerts.take_messages()) == ({"map": ("warning", "a bad map")}, [])
    alerts.clear("map")
    assert not alerts.active


def test_text_is_one_short_printable_line_and_the_oldest_alerts_make_room():
    alerts = Alerts()
    for number in range(500):
        alerts.set(str(number), "\x1b[2J\n" + "x" * 5000)
    assert list(alerts.active) == [str(number) for number in range(400, 500)]
    assert alerts.active["499"].text.startswith("\\x1b[2J\\nxxx")
    assert len(alerts.active["499"].text) < 700

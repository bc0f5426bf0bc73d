from support.console import ConsoleSite


def test_after_a_restart_with_a_state_file_no_task_is_replaced(tmp_path):
    def start():
        site.start_allocator(state_file=tmp_path / "state.db", use_sim_time=False)
        site.start_console()

    def add(**task):
        """Try from the first moment, as an impatient operator does."""

        def answered(_state):
            answer = site.post("add_tasks", tasks=[task])
            return answer.get("uncertain") is not False and answer

        return site.until(answered, "an answer")

    with ConsoleSite(tmp_path, "console_restart") as site:
        start()
        [first] = add(x=4, y=4, dropoff={"x": 2, "y": 6.5})["ids"]
        assert site.console.interrupt() == site.allocator.interrupt() == 0
        start()
        assert "already has the id" in add(id=first, x=7, y=1)["message"]
        [second] = add(x=7, y=1)["ids"]
        assert second != first
        # With no robot it is in no plan.
        site.task(first, x=4, dropoff=[2, 6.5])

"""An action server whose goals a test moves on by hand."""

from cmrta_ros.following import Work
from cmrta_ros.following.actions import GoalHandle


class FakeServer:
    name = "/robot1/action"

    def __init__(self):
        self.present = True
        self.goals = []
        self.cancelled = []
        self.restarts = 0
        self.plan = ()
        self.is_taken_over = self.is_running_a_stray = False

    def is_ready(self):
        return self.present

    def may_run_another_goal(self):
        return self.is_running_a_stray

    def pop_takeover(self):
        return self.is_taken_over

    def send(self, goal):
        stop = goal.stop if isinstance(goal, Work) else goal
        self.goals.append(GoalHandle(cancel=lambda: self.cancelled.append(stop.task_id)))
        return self.goals[-1]

    def answer(self, state, result=None, feedback=None):
        goal = self.goals[-1]
        goal.state, goal.result, goal.feedback = state, result, feedback
        goal.feedback_count += feedback is not None

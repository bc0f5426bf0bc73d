"""A real action server whose goals end when a test says so."""

from rclpy.action import ActionServer, CancelResponse, GoalResponse


class ManualActionServer:
    """An action server that keeps each goal open until the test ends it.

    Like Nav2, it rejects goals while it is not active, and aborts one that a new one preempts.
    """

    def __init__(self, node, kind, name, *, active=True):
        self.active = active
        self.rejected = 0
        self.goals = []
        self._kind = kind
        self._endings = {}
        self.server = ActionServer(
            node,
            kind,
            name,
            self._execute,
            goal_callback=self._consider,
            handle_accepted_callback=self._accept,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def end(self, how, goal=None, **result):
        """`how` is "succeed", "abort" or "canceled"."""
        goal = goal or self.goals[-1]
        self._endings[id(goal)] = (how, result)
        goal.execute()

    def _consider(self, _):
        self.rejected += not self.active
        return GoalResponse.ACCEPT if self.active else GoalResponse.REJECT

    def _accept(self, goal):
        if self.goals and id(self.goals[-1]) not in self._endings:
            self.end("abort")
        self.goals.append(goal)

    def _execute(self, goal):
        how, result = self._endings[id(goal)]
        getattr(goal, how)()
        return self._kind.Result(**result)

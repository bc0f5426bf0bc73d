# A task that a plan leaves out.

string task_id

# Why, in words for the operator.
string reason

"""The operator's console without its ROS side: the state, the server and the page."""

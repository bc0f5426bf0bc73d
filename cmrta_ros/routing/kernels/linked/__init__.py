"""The kernel for rules that are sums over a route, which it keeps as a linked list."""

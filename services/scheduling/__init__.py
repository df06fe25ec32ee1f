"""Physical notifications, checked on arrival, and contracted positions."""

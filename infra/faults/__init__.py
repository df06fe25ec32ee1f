"""The demo under faults, compared with the demo undisturbed."""

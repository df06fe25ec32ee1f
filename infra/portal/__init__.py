"""The market over HTTP: submissions, queries, streams, publications and the dashboard."""

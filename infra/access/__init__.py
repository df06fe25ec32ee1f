"""Who may read and write what, over Kafka and over HTTP alike."""

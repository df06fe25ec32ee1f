"""The bus: topics, the Avro codec, the stage runner and the Faust app factory."""
